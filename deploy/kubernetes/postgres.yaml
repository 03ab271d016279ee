# One PostgreSQL server with no standby and no backup. Leave it out if you have a managed database.
apiVersion: v1
kind: Service
metadata:
  name: catena-postgres
spec:
  selector:
    app: catena-postgres
  ports:
    - port: 5432
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: catena-postgres
spec:
  serviceName: catena-postgres
  selector:
    matchLabels:
      app: catena-postgres
  template:
    metadata:
      labels:
        app: catena-postgres
    spec:
      automountServiceAccountToken: false
      containers:
        - name: postgres
          image: postgres:15
          env:
            - name: POSTGRES_USER
              value: catena
            - name: POSTGRES_PASSWORD
              valueFrom:
                secretKeyRef: {name: catena-database, key: password}
            - name: PGDATA
              value: /var/lib/postgresql/data/catena
          ports:
            - containerPort: 5432
          readinessProbe:
            exec:
              command: [pg_isready, --host, 127.0.0.1, --username, catena]
            periodSeconds: 5
          resources:
            requests: {cpu: 500m, memory: 1Gi}
          volumeMounts:
            - {name: data, mountPath: /var/lib/postgresql/data}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 50Gi}
