package cluster

import (
	"bufio"
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// namespace is the test's own part of the cluster. Every command names it and its context,
// so a change of kubectl's context during the run has no effect.
type namespace struct {
	t                     *testing.T
	context, name, secret string
}

func newNamespace(t *testing.T) *namespace {
	n := &namespace{t: t, name: "stowage-test-" + strings.ToLower(rand.Text()[:8]), secret: "s" + rand.Text() + rand.Text()}
	n.context = n.kubectl("config", "current-context")
	t.Logf("Using the context %s, and in it only the new namespace %s", n.context, n.name)
	n.kubectl("create", "namespace", n.name)

	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	go func() {
		<-interrupts
		signal.Ignore(os.Interrupt) // kubectl inherits this, so a second interrupt cannot stop the deletion
		n.report("delete", "namespace", n.name, "--wait=false")
		os.Exit(1)
	}()
	t.Cleanup(func() {
		if t.Failed() {
			n.report("get", "pods,events")
			n.report("logs", "--selector=app.kubernetes.io/name=stowage", "--prefix", "--tail=60")
		}
		n.report("delete", "namespace", n.name, "--timeout="+patience.String())
	})
	return n
}

func (n *namespace) command(ctx context.Context, args ...string) *exec.Cmd {
	return exec.CommandContext(ctx, "kubectl", append([]string{"--context=" + n.context, "--namespace=" + n.name}, args...)...)
}

// report logs a command's output, and works after the test has ended.
func (n *namespace) report(args ...string) {
	output, err := n.command(context.WithoutCancel(n.t.Context()), args...).CombinedOutput()
	n.t.Logf("%s", output)
	if err != nil {
		n.t.Errorf("kubectl %s: %v", strings.Join(args, " "), err)
	}
}

func (n *namespace) kubectl(args ...string) string { return n.pipe("", args...) }

// pipe gives kubectl the input, and returns its output.
func (n *namespace) pipe(input string, args ...string) string {
	ctx, cancel := context.WithTimeout(n.t.Context(), patience)
	defer cancel()
	var complaints strings.Builder
	command := n.command(ctx, args...)
	command.Stdin, command.Stderr = strings.NewReader(input), &complaints
	output, err := command.Output()
	if err != nil {
		n.t.Fatalf("kubectl %s: %v\n%s%s", strings.Join(args, " "), err, output, &complaints)
	}
	return strings.TrimSpace(string(output))
}

// inPod gives the arguments with which kubectl runs the command stowage in one of the consumers' pods.
func inPod(args ...string) []string {
	return append([]string{"exec", "deployment/stowage", "--container=consumer", "--", "stowage"}, args...)
}

// awaitLevel waits until stowage upgrade, which changes nothing without --yes, has these words in its report.
func (n *namespace) awaitLevel(words string) {
	await(n.t, fmt.Sprintf("stowage upgrade to say %q", words), func() bool {
		report, _ := n.command(n.t.Context(), inPod("upgrade")...).Output() // below the newest level it exits with 1
		return strings.Contains(string(report), words)
	})
}

func (n *namespace) apply(image, upgradeAfter string) {
	blanks := strings.NewReplacer("_NAMESPACE_", n.name, "_IMAGE_", image, "_UPGRADE_AFTER_", upgradeAfter, "_SECRET_", n.secret)
	n.pipe(blanks.Replace(n.kubectl("kustomize", "testdata")), "apply", "--filename=-")
}

func (n *namespace) awaitRollout(deployments ...string) {
	for _, name := range deployments {
		n.kubectl("rollout", "status", "deployment/"+name)
	}
}

type replica struct {
	name, image string
	ready       bool
	restarts    int
}

// replicas lists the consumers' pods from the oldest, with those that are starting or stopping.
func (n *namespace) replicas() (replicas []replica) {
	table := n.kubectl("get", "pods", "--selector=app.kubernetes.io/name=stowage", "--sort-by=.metadata.creationTimestamp", "--no-headers",
		"--output=custom-columns=A:.metadata.name,B:.spec.containers[0].image,C:.status.containerStatuses[0].ready,D:.status.containerStatuses[0].restartCount")
	for line := range strings.Lines(table) {
		var r replica
		_, _ = fmt.Sscan(line, &r.name, &r.image, &r.ready, &r.restarts) // a pod with no status yet is not ready
		replicas = append(replicas, r)
	}
	return replicas
}

// awaitReplicas waits until there are just two pods, both ready. They must run the image, and never have crashed.
func (n *namespace) awaitReplicas(image string) {
	n.awaitRollout("stowage")
	for _, r := range n.awaitReady() {
		if r.image != image || r.restarts > 0 {
			n.t.Fatalf("%s runs %s and has restarted %d times, want %s and none", r.name, r.image, r.restarts, image)
		}
	}
}

func (n *namespace) awaitReady() (replicas []replica) {
	await(n.t, "two ready replicas", func() bool {
		replicas = n.replicas()
		return len(replicas) == 2 && replicas[0].ready && replicas[1].ready
	})
	return replicas
}

// evict asks as a node's drain does, so the disruption budget has its say.
func (n *namespace) evict(pod string) {
	eviction := fmt.Sprintf(`{"apiVersion":"policy/v1","kind":"Eviction","metadata":{"name":%q}}`, pod)
	n.pipe(eviction, "create", "--filename=-", "--raw=/api/v1/namespaces/"+n.name+"/pods/"+pod+"/eviction")
	n.kubectl("wait", "--for=delete", "pod/"+pod, "--timeout="+patience.String())
}

// kill ends the pod's consumer with no time to clean up, and waits for its restart. Even a forced deletion would give it SIGTERM first.
// A container's first process is immune to SIGKILL from within, but Go's runtime exits at once on SIGABRT. Redis's image lends a shell.
func (n *namespace) kill(pod string) {
	shell := n.kubectl("get", "deployment/redis", "--output=jsonpath={.spec.template.spec.containers[0].image}")
	n.kubectl("debug", pod, "--target=consumer", "--profile=restricted", "--image="+shell, "--", "sh", "-c", "kill -ABRT 1")
	n.kubectl("wait", "--for=jsonpath={.status.containerStatuses[0].lastState.terminated.exitCode}=2", "pod/"+pod, "--timeout="+patience.String())
	n.awaitReady()
}

// forward keeps a port on loopback that leads to one of the service's pods. The function returns its address, which changes when that pod is lost.
func (n *namespace) forward(service string, port int) func() string {
	var address atomic.Pointer[string]
	var running sync.WaitGroup
	ctx := n.t.Context()
	running.Go(func() {
		for ; ctx.Err() == nil; time.Sleep(200 * time.Millisecond) {
			command := n.command(ctx, "port-forward", "--address=127.0.0.1", "service/"+service, fmt.Sprintf(":%d", port))
			output, err := command.StdoutPipe()
			if err == nil {
				err = command.Start()
			}
			if err != nil {
				continue
			}
			var local string
			_, err = fmt.Fscanf(bufio.NewReader(output), "Forwarding from %s", &local)
			if err == nil {
				address.Store(&local)
			}
			_, _ = io.Copy(io.Discard, output)
			_ = command.Wait() // it fails whenever its pod goes
		}
	})
	n.t.Cleanup(running.Wait)
	await(n.t, "a port that leads to "+service, func() bool { return address.Load() != nil })
	return func() string { return *address.Load() }
}
