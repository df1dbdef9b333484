// Package clients_test sends items with other languages' Kafka clients, each with its default partitioner.
package clients_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/test/teststack"
	"github.com/stowage/stowage/test/teststack/shared"
)

const (
	partitions = 4
	secret     = "a secret of more than thirty-two bytes"
)

var tenants = []string{"acme", "globex", "initech", "umbrella", "hooli", "wonka"}

type pipeline struct {
	teststack.Stack

	t       *testing.T
	topics  config.Topics
	address string // of the consumer's HTTP server
	tools   string // where test/clients/tools has installed the clients
}

func start(t *testing.T, env ...string) *pipeline {
	teststack.RequireReal(t)
	p := &pipeline{Stack: teststack.New(t), t: t, address: teststack.FreeAddress(t)}
	p.topics = config.TopicsFor(p.Prefix)
	install := exec.CommandContext(t.Context(), filepath.Join(shared.Root(t), "test", "clients", "tools"), "install")
	install.Stderr = os.Stderr
	tools, err := install.Output()
	if err != nil {
		t.Fatal(err)
	}
	p.tools = strings.TrimSpace(string(tools))

	consumer := exec.CommandContext(t.Context(), teststack.Binary(t, "consumer"))
	consumer.Env = append(p.Env(), "HTTP_ADDR="+p.address, "API_JWT_SECRET="+secret, fmt.Sprint("PARTITIONS=", partitions))
	consumer.Env = append(consumer.Env, env...)
	teststack.Start(t, consumer).Await("ready")
	return p
}

// run returns the standard output of a command, run at the top of the repository.
func (p *pipeline) run(input string, command ...string) string {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.t.Context(), teststack.Patience)
	defer cancel()
	var problems strings.Builder
	cmd := exec.CommandContext(ctx, command[0], command[1:]...)
	cmd.Dir, cmd.Env = shared.Root(p.t), append(os.Environ(), p.Env()...)
	cmd.Stdin, cmd.Stderr, cmd.WaitDelay = strings.NewReader(input), &problems, teststack.Patience
	output, err := cmd.Output()
	if err != nil {
		p.t.Fatalf("%s: %v\n%s%s", cmd, err, output, &problems)
	}
	return string(output)
}

func (p *pipeline) python() string { return filepath.Join(p.tools, "python", "bin", "python") }

func (p *pipeline) kcat(input string, args ...string) string {
	return p.run(input, append([]string{"kcat", "-b", p.Brokers[0]}, args...)...)
}

// kcatSends gives each tenant the value.
func (p *pipeline) kcatSends(value string, args ...string) {
	var lines strings.Builder
	for _, tenant := range tenants {
		lines.WriteString(tenant + "\t" + value + "\n")
	}
	p.kcat(lines.String(), append([]string{"-P", "-t", p.topics.Items, "-K", "\t"}, args...)...)
}

// await returns the first events of a topic.
func (p *pipeline) await(topic string, count int) (events []event.Event) {
	client, err := kgo.NewClient(kgo.SeedBrokers(p.Brokers...), kgo.ConsumeTopics(topic))
	if err != nil {
		p.t.Fatal(err)
	}
	defer client.Close()
	ctx, cancel := context.WithTimeout(p.t.Context(), teststack.Patience)
	defer cancel()
	for len(events) < count {
		fetches := client.PollFetches(ctx)
		if err := fetches.Err(); err != nil {
			p.t.Fatalf("after %d of %d events on %s: %v", len(events), count, topic, err)
		}
		for _, record := range fetches.Records() {
			e, err := event.Parse(record.Value)
			if err != nil {
				p.t.Fatal(err)
			}
			events = append(events, e)
		}
	}
	return events
}

// Java configures the tenants, and all three clients then fill their bins.
func TestEveryClientAndWrapping(t *testing.T) {
	p := start(t)
	java := []string{"java", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp", filepath.Join(p.tools, "jars", "*"), "test/clients/java/Client.java"}
	if read := p.run("", slices.Concat(java, []string{p.Brokers[0], p.Prefix}, tenants)...); strings.Count(read, `"type":"placement"`) != 2*len(tenants) {
		t.Errorf("the Java consumer read:\n%s", read)
	}
	p.run("", append([]string{p.python(), "test/clients/python/produce.py", p.Brokers[0], p.topics.Items}, tenants...)...)
	for _, codec := range []string{"none", "gzip", "snappy", "lz4", "zstd"} {
		p.kcatSends(`{"item_id":"kcat-`+codec+`","size":2.5}`, "-z", codec, "-H", "traceparent=00-kcat-01")
	}
	want := []string{
		"java-connect", "java-plain", "kcat-gzip", "kcat-lz4", "kcat-none", "kcat-snappy", "kcat-zstd",
		"python-cloudevents-binary", "python-cloudevents-structured", "python-marked", "python-plain", "python-registry",
	}

	forwarded := map[string]bool{}
	for _, e := range p.await(p.topics.Placements, len(want)*len(tenants)) {
		placement := e.(*event.Placement)
		client, _, _ := strings.Cut(placement.ItemID, "-")
		forwarded[client] = forwarded[client] || placement.Source.Partition != event.Home(placement.Tenant, partitions)
	}
	if want := map[string]bool{"java": false, "python": true, "kcat": true}; !maps.Equal(forwarded, want) {
		t.Errorf("forwarded: %v, want %v", forwarded, want)
	}
	for _, e := range p.await(p.topics.Rejected, 2*len(tenants)) { // Avro and Protobuf, with no registry
		if rejected := e.(*event.Rejected); rejected.Reason != event.Malformed || !strings.Contains(rejected.Message, "SCHEMA_REGISTRY_URL, or send JSON") {
			t.Errorf("%s should ask for a registry or JSON", e.AppendJSON(nil))
		}
	}

	p.kcatSends(`{"type":"flush"}`)
	for _, e := range p.await(p.topics.BinsClosed, len(tenants)) {
		var got []string
		closed := e.(*event.BinClosed)
		for _, item := range closed.Items {
			got = append(got, item.ItemID)
		}
		if slices.Sort(got); !slices.Equal(got, want) || closed.Load != 30*event.Unit || closed.Capacity != 100*event.Unit {
			t.Errorf("%s should hold %v", e.AppendJSON(nil), want)
		}
	}
	headers := p.kcat("", "-C", "-t", p.topics.Placements, "-e", "-q", "-X", "check.crcs=true", "-f", `%h\n`)
	if got := strings.Count(headers, "traceparent=00-kcat-01"); got != 5*len(tenants) {
		t.Errorf("kcat read its traceparent on %d placements, want %d", got, 5*len(tenants))
	}
	if report := p.run("", teststack.Binary(t, "stowage"), "audit"); !strings.HasSuffix(report, "Read 84 items, 72 placements, 12 rejections and 6 closed bins.\nNo breach.\n") {
		t.Errorf("the audit says:\n%s", report)
	}
}

func TestExamples(t *testing.T) {
	p := start(t)
	// The examples read the placements topic from its start, so each meets these acknowledgements.
	p.kcatSends(`{"type":"configure","settings":null}`, "-H", event.AcknowledgeHeader+"=yes")
	for _, e := range p.await(p.topics.Placements, len(tenants)) {
		if _, ok := e.(*event.Acknowledged); !ok {
			t.Fatalf("%s is no acknowledgement", e.AppendJSON(nil))
		}
	}
	// Each meets the markers of a reset too. Their producer is not the pipeline's, which goes on.
	client := kafka.New(kafka.Config{Brokers: p.Brokers})
	defer client.Close()
	producer, err := client.NewProducer(t.Context())
	for index := range int32(partitions) {
		err = errors.Join(err, client.Fence(t.Context(), kafka.Partition{Topic: p.topics.Placements, Index: index}, producer))
	}
	if err != nil {
		t.Fatal(err)
	}
	bins := regexp.MustCompile(`-(\d)(?: goes to bin |".*"bin_id":)(\d+)`)
	for _, command := range [][]string{{"go", "run", "./examples/go"}, {p.python(), "examples/python/example.py"}, {"examples/kcat/example.sh"}} {
		output := p.run("", command...)
		var got []string
		for _, match := range bins.FindAllStringSubmatch(output, -1) {
			got = append(got, match[1]+" in "+match[2])
		}
		if want := []string{"1 in 1", "2 in 1", "3 in 2"}; !slices.Equal(got, want) {
			t.Errorf("%v placed %v, want %v:\n%s", command, got, want, output)
		}
	}
	if got := p.run("", p.python(), "examples/python/order.py"); got != "mailer takes book#1, book#2\n" {
		t.Errorf("the example of an order prints %q", got)
	}
}

func TestAGeneratedClientSendsAnOrder(t *testing.T) {
	p := start(t)
	generated := t.TempDir()
	p.run("", "test/clients/tools", "generate", generated)
	token := p.run("", "env", "API_JWT_SECRET="+secret, teststack.Binary(t, "stowage"), "token", "--tenant", "shop", "--scope", "read,send,configure")
	got := p.run(token, "env", "PYTHONPATH="+generated, p.python(), "test/clients/python/generated.py", "http://"+p.address)
	const want = `A7 costs 0.5
small takes mug#1 {'ean': '42'}, mug#2 {'ean': '42'}
409 duplicate
bin 2 takes parcel
closed 1
`
	if got != want {
		t.Errorf("the client prints:\n%s\nwant:\n%s", got, want)
	}
}
