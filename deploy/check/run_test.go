package check

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	monitoring "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	core "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/util/intstr"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/test/teststack"
)

// TestRun starts the real programs as the files that make test-cluster leaves out describe them.
func TestRun(t *testing.T) {
	teststack.RequireReal(t)
	built := buildImage(t)
	for name, run := range map[string]func(*testing.T, host){"operators": applyWithOperators, "chart": installChart} {
		t.Run(name, func(t *testing.T) { run(t, host{t, built, map[string]string{}}) })
	}
}

// applyWithOperators runs the consumer on Strimzi's topics, and scrapes it as Prometheus would.
func applyWithOperators(t *testing.T, h host) {
	stack := teststack.New(t)
	client := kafka.New(kafka.Config{Brokers: stack.Brokers})
	defer client.Close()
	for _, topic := range all[*kafkaTopic](strimziFile(t, "topics.yaml")) {
		delete(topic.Spec.Config, "min.insync.replicas") // there is one broker
		name := strings.Replace(topic.Name, "stowage", stack.Prefix, 1)
		must(t, client.CreateTopics(t.Context(), kafka.TopicSpec{Name: name, Partitions: topic.Spec.Partitions, Configs: topic.Spec.Config}))
	}

	m := build(t, "monitoring")
	container := m.consumer(t)
	variables := m.environment(t, container)
	variables["TOPIC_PREFIX"], variables["KAFKA_GROUP"] = stack.Prefix, stack.Prefix
	h.ports["kafka:9092"], h.ports["redis:6379"] = stack.Brokers[0], strings.Split(stack.RedisURL, "/")[2]
	consumer := startPod(t, h, container, variables)

	endpoint := named[*monitoring.ServiceMonitor](t, m, "stowage").Spec.Endpoints[0]
	ports := named[*core.Service](t, m, "stowage").Spec.Ports
	port := portOf(t, container, ports[slices.IndexFunc(ports, func(p core.ServicePort) bool { return p.Name == endpoint.Port })].TargetPort)
	for _, rule := range named[*monitoring.PrometheusRule](t, m, "stowage").Spec.Groups[0].Rules {
		if rule.Record != "" {
			continue
		}
		metric := regexp.MustCompile(`stowage_\w+`).FindString(rule.Expr.String())
		await(t, consumer, rule.Alert+"'s metric, "+metric, func() bool {
			return regexp.MustCompile(`(?m)^` + metric + `[ {]`).MatchString(h.get("stowage", port, endpoint.Path))
		})
	}
}

// installChart runs the consumer, the Job that configures the tenants, and twice the containers of helm test.
func installChart(t *testing.T, h host) {
	stack := teststack.New(t)
	h.ports["kafka:9092"], h.ports["redis:6379"] = stack.Brokers[0], strings.Split(stack.RedisURL, "/")[2]
	m := install(t, "stowage", `
env: {TOPIC_PREFIX: `+stack.Prefix+`, PARTITIONS: 2, ADMIT_TENANTS: configured, PACK_ALGORITHM: 3d, PACK_LENGTH: 9, PACK_WIDTH: 9, PACK_HEIGHT: 9}
tenants: {acme: {capacity: 5000000, max_age: off, rates: [{up_to: 2.5, cost: 0.000001}]}}`)
	container := m.consumer(t)
	startPod(t, h, container, m.environment(t, container))
	run := func(container core.Container, input string) string {
		command := h.command(container.Name, container.Command, m.environment(t, container))
		command.Stdin = strings.NewReader(input)
		output, err := command.CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v\n%s", container.Name, err, output)
		}
		return string(output)
	}

	configure := m.pods()["stowage-tenants"].Spec.Containers[0]
	configure.Command = append(configure.Command, "--file=-") // in place of the volume
	file := named[*core.ConfigMap](t, m, "stowage-tenants").Data["tenants.yaml"]
	test := m.pods()["stowage-test"].Spec
	for _, want := range []string{"capacity: 1 -> 5000000", "Nothing to change"} {
		if said := run(configure, file); !strings.Contains(said, want) {
			t.Errorf("the tenants' Job says %q, want %q", said, want)
		}
		for _, step := range test.InitContainers {
			run(step, "")
		}
		if said := run(test.Containers[0], ""); !strings.Contains(said, "Packed 1 order.") {
			t.Errorf("helm test says %q", said)
		}
	}
}

// startPod starts the consumer and waits until both its probes pass.
func startPod(t *testing.T, h host, container core.Container, variables map[string]string) *teststack.Process {
	process := teststack.Start(t, h.command("stowage", slices.Concat(container.Command, container.Args), variables))
	for _, probe := range []*core.Probe{container.LivenessProbe, container.ReadinessProbe} {
		await(t, process, probe.String(), func() bool {
			return h.get("stowage", portOf(t, container, probe.HTTPGet.Port), probe.HTTPGet.Path) != ""
		})
	}
	return process
}

func portOf(t *testing.T, container core.Container, name intstr.IntOrString) string {
	for _, port := range container.Ports {
		if port.Name == name.String() {
			return strconv.Itoa(int(port.ContainerPort))
		}
	}
	t.Fatalf("the container has no port named %s", name.String())
	return ""
}
