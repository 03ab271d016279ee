# Build from the repository's root, naming a .NET 10 SDK image and the matching runtime image. See docs/deploy.md.
ARG SDK_IMAGE
ARG RUNTIME_IMAGE

FROM ${SDK_IMAGE} AS build
WORKDIR /source
COPY . .
RUN dotnet publish src/Cli --configuration Release --use-current-runtime --output /app

FROM ${RUNTIME_IMAGE}
COPY --from=build /app /app
ENV PATH="/app:${PATH}"
USER 1654:1654
EXPOSE 11111 30000 8080
ENTRYPOINT ["catena"]
CMD ["silo"]
