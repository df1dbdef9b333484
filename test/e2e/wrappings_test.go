package e2e

import (
	"encoding/base64"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/stowage/stowage/test/pipeline"
)

func TestWhatKafkaConnectWritesIsReadOnEveryPartition(t *testing.T) {
	p := newPipeline(t)
	p.Start()
	data, err := os.ReadFile("../../event/testdata/connect/samples.tsv")
	p.Must(err)
	samples := map[string][]byte{}
	for line := range strings.Lines(string(data)) {
		name, encoded, _ := strings.Cut(strings.TrimSpace(line), "\t")
		samples[name], err = base64.StdEncoding.DecodeString(encoded)
		p.Must(err)
	}
	send := func(partition int, key, value string) {
		p.SendTo(int32(partition%pipeline.Partitions), &kgo.Record{Topic: p.Topics.Items, Key: samples[key], Value: samples[value]})
		p.Settle()
	}
	send(0, "key name", "configure")
	for i, pair := range [][2]string{{"key name, no schema", "plain"}, {"key row", "change c"}, {"key glue, zlib", "glue, zlib"}, {"key tenant, as text", "variable"}} {
		send(i, pair[0], pair[1])
		p.Send(pipeline.Record("acme", `{"type":"cancel","item_id":"p"}`))
		p.Settle()
	}
	send(1, "key row", "plain")
	send(2, "key row", "change d")
	send(0, "key row", "tombstone") // there is no such sample, so the value is null
	p.MustRun("producer", "generate", "DU2", "--tenant", `"acme"`, "--count", "1", "--wait")
	p.MustRun("stowage", "audit")
	p.Verify()

	var placed []string
	for _, e := range p.Placements() {
		if e.Tenant == "acme" {
			placed = append(placed, e.Size.String()+"/"+e.Capacity.String())
		}
	}
	equal(t, "acme's placements", strings.Join(placed, " "), "12.5/30.5 12.5/30.5 12.5/30.5 12.5/30.5")
	equal(t, "placements of the tenant with a quoted name", p.Count(p.Topics.Placements, `"acme"`), 1)
	var messages []string
	for _, e := range p.Rejections() {
		messages = append(messages, e.Message)
	}
	equal(t, "rejections", len(messages), 3)
	for _, says := range []string{"primary key", "deletion", "tombstone"} {
		if !slices.ContainsFunc(messages, func(message string) bool { return strings.Contains(message, says) }) {
			t.Errorf("none of %q has %q", messages, says)
		}
	}
}
