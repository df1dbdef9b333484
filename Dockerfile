FROM --platform=$BUILDPLATFORM golang:1.26 AS build
RUN install -d -m 1777 /image/tmp
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETOS TARGETARCH
ENV CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH
# Without it, the commands give the release that the sources name.
ARG VERSION
# All three get the consumer's profile, or Go would compile each package twice: with it and without.
RUN --mount=type=cache,target=/root/.cache/go-build \
    go build -trimpath -pgo=cmd/consumer/default.pgo -gcflags=all=-dwarf=false \
    -ldflags="-s -X $(go list -m)/internal/cli.version=$VERSION" -o /image/bin/ ./cmd/...

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /image/ /
COPY LICENSE /
# On this address the dashboard and the API stay off until API_TOKEN, API_JWT_SECRET or API_JWKS_URL is set.
ENV PATH=/bin HTTP_ADDR=:8080
USER 65532:65532
EXPOSE 8080
CMD ["consumer"]
