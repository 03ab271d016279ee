# Silos and clients find each other's pod addresses in the database, so silos need no Service.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: catena-silo
spec:
  replicas: 3
  selector:
    matchLabels:
      app: catena-silo
  template:
    metadata:
      labels:
        app: catena-silo
    spec:
      # The drain's 20 s, and time to leave the cluster.
      terminationGracePeriodSeconds: 40
      automountServiceAccountToken: false
      # A Service named catena would otherwise set CATENA_PORT to a URL.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 1654
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: silo
          image: catena
          args: [silo]
          env:
            - name: CATENA_STORE
              value: postgresql://catena@catena-postgres/catena
            - name: PGPASSWORD
              valueFrom:
                secretKeyRef: {name: catena-database, key: password}
            - name: CATENA_ADDRESS
              valueFrom:
                fieldRef: {fieldPath: status.podIP}
            - name: CATENA_THREADS
              valueFrom:
                resourceFieldRef: {resource: requests.cpu}
            - {name: CATENA_CERTS, value: /etc/catena/certs}
            - {name: CATENA_HEALTH_PORT, value: "8080"}
            - {name: CATENA_DRAIN_SECONDS, value: "20"}
            - {name: CATENA_LOG_FORMAT, value: json}
          ports:
            - {name: silo, containerPort: 11111}
            - {name: gateway, containerPort: 30000}
            - {name: health, containerPort: 8080}
          startupProbe:
            httpGet: {path: /healthz, port: health}
            periodSeconds: 2
            failureThreshold: 30
          # Not /readyz: a silo that waits for the database recovers by itself.
          livenessProbe:
            httpGet: {path: /healthz, port: health}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: health}
            periodSeconds: 5
            timeoutSeconds: 5
          # No limit on CPU, since a throttled silo misses its peers' probes.
          resources:
            requests: {cpu: "4", memory: 2Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: certs, mountPath: /etc/catena/certs, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: certs
          secret: {secretName: catena-silo, defaultMode: 0440}
        - name: tmp
          emptyDir: {}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: catena-silo
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app: catena-silo
