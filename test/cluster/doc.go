// Package cluster upgrades, rolls back and disturbs a pipeline under load, on the Kubernetes cluster that kubectl points to.
// Run it with make test-cluster. Without that target's flags, only the test of its count runs.
package cluster
