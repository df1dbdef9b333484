package cluster

import (
	"flag"
	"fmt"
	"strings"
	"testing"
	"time"
)

var (
	image    = flag.String("image", "", "this release's image")
	previous = flag.String("previous", "", "the last release's image")
)

// patience bounds each wait.
const patience = 3 * time.Minute

func TestCluster(t *testing.T) {
	if *image == "" || *previous == "" {
		t.Skip("needs a Kubernetes cluster: run make test-cluster")
	}
	n := newNamespace(t)
	start := time.Now()
	step := func(what string) { t.Logf("%3.0f s: %s", time.Since(start).Seconds(), what) }

	step("install " + *previous)
	n.apply(*previous, "1h")
	n.awaitRollout("kafka", "redis", "stowage")
	l := newLoad(t, n.forward("kafka", 9092))
	l.start(20*time.Millisecond, l.produce, item)
	l.awaitAnswers()

	step("roll to " + *image)
	n.apply(*image, "1h")
	n.awaitReplicas(*image)
	l.awaitAnswers()
	n.awaitLevel("The newest is level") // so it has not risen

	step("roll back")
	n.kubectl("rollout", "undo", "deployment/stowage")
	n.awaitReplicas(*previous)
	l.awaitAnswers()

	step("roll forward, until the level rises")
	n.apply(*image, "10s")
	n.awaitReplicas(*image)
	n.awaitLevel(", the newest.")
	l.awaitAnswers()

	step("add orders and HTTP")
	token := n.kubectl(inPod("token", "--tenant=*", "--scope=send", "--ttl=1h", "--subject=test")...)
	api := httpSender{n.forward("stowage", 8080), token}
	l.start(200*time.Millisecond, l.produce, order)
	l.start(50*time.Millisecond, api.post, item)
	l.start(200*time.Millisecond, api.post, order)
	l.awaitAnswers()

	// kubectl forwards to the pod that has been ready longest, so both faults also hit HTTP.
	step("evict a pod")
	n.evict(n.replicas()[0].name)
	n.awaitReplicas(*image)
	l.awaitAnswers()

	step("kill a pod")
	n.kill(n.replicas()[0].name)
	l.awaitAnswers()

	step("audit and count")
	l.stop()
	t.Log(n.kubectl(inPod("audit")...))
	l.checkCount()
}

// await fails the test unless done comes true in time.
func await(t *testing.T, what string, done func() bool) {
	if !eventually(done) {
		t.Fatalf("waited %v for %s", patience, what)
	}
}

func eventually(done func() bool) bool {
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(time.Second) {
		if done() {
			return true
		}
	}
	return false
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// summary gives the number of problems, and the first ten.
func summary(problems []string) string {
	return fmt.Sprintf("%d problems:\n%s", len(problems), strings.Join(problems[:min(10, len(problems))], "\n"))
}
