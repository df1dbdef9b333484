# Tests each change. A tag such as v0.3.0 also publishes the archives, the image and the chart.
# Publishing needs the repository variable REGISTRY, a container registry's host. GitHub's own
# needs nothing more; for another, set the secrets REGISTRY_USERNAME and REGISTRY_PASSWORD.
name: ci

on:
  pull_request:
  push:
    branches: [main]
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        target: [test, test-real, test-deploy, lint]
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0 # the tests build the earlier releases
          persist-credentials: false
      - uses: actions/setup-go@v6
        with:
          go-version-file: go.mod
      - uses: actions/setup-node@v5
        with:
          node-version: 22
      - uses: actions/setup-java@v5
        with:
          distribution: temurin
          java-version: 21
      - run: scripts/real-stack --install shellcheck:shellcheck kcat:kcat redis-sentinel:redis-sentinel mvn:maven
      - run: test/clients/tools install
      - run: make ${{ matrix.target }}

  publish:
    if: github.ref_type == 'tag'
    needs: test
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    permissions:
      contents: write
      packages: write
    env:
      VERSION: ${{ github.ref_name }}
      REGISTRY: ${{ vars.REGISTRY }}
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - name: Check the tag, and name the image
        run: |
          : "${REGISTRY:?set this repository variable to the host of a container registry}"
          if ! grep -qxF "version: ${VERSION#v}" deploy/helm/stowage/Chart.yaml; then
            echo "::error::The sources name another release than $VERSION: change internal/cli/version.go, Chart.yaml and deploy/k8s/kustomization.yaml"
            exit 1
          fi
          echo "IMAGE=$REGISTRY/${GITHUB_REPOSITORY,,}" >>"$GITHUB_ENV"
      - uses: actions/setup-go@v6
        with:
          go-version-file: go.mod
          cache: false # a release takes nothing from other runs
      - uses: azure/setup-helm@v4
        with:
          version: v4.2.0
      - uses: docker/setup-buildx-action@v3
      - name: Build the archives and the chart
        run: |
          make dist
          sed -i "s|^  repository: .*|  repository: $IMAGE|" deploy/helm/stowage/values.yaml
          helm package deploy/helm/stowage --destination dist
      - name: Log in to the registry
        env:
          USERNAME: ${{ secrets.REGISTRY_USERNAME || github.actor }}
          PASSWORD: ${{ secrets.REGISTRY_PASSWORD || github.token }}
        run: |
          docker login "$REGISTRY" --username "$USERNAME" --password-stdin <<<"$PASSWORD"
          helm registry login "$REGISTRY" --username "$USERNAME" --password-stdin <<<"$PASSWORD"
      - name: Publish the image
        run: >-
          docker buildx build --push --platform linux/amd64,linux/arm64 --build-arg VERSION --tag "$IMAGE:${VERSION#v}"
          --label "org.opencontainers.image.source=$GITHUB_SERVER_URL/$GITHUB_REPOSITORY" .
      - name: Publish the chart
        run: helm push "dist/stowage-${VERSION#v}.tgz" "oci://$IMAGE/charts"
      - name: Publish the archives
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$VERSION" --verify-tag --notes "CHANGELOG.md has the changes and the upgrade steps." dist/*
