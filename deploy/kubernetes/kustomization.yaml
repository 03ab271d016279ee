# Make the secrets catena-database and catena-silo first. See docs/deploy.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - postgres.yaml
  - silos.yaml
images:
  - name: catena
    newName: catena # Where you pushed the image.
    newTag: 0.1.0
