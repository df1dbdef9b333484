package release

import (
	"bytes"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/test/pipeline"
	"github.com/stowage/stowage/test/teststack"
	"github.com/stowage/stowage/test/teststack/shared"
)

var first, last = teststack.FirstRelease, teststack.LastRelease

// history is the way that a pipeline came to today's consumer: one release began it, and perhaps a later one raised it.
type history struct {
	name     string
	began    teststack.Release
	finished teststack.Release
}

var histories = []history{
	{name: "the first release", began: first, finished: first},
	{name: "the last release", began: last, finished: last},
	{name: "the first release, raised by the last", began: first, finished: last},
}

// job and result are what testdata/replay reads and writes.
type job struct {
	Config    *stateConfig `json:",omitempty"`
	Snapshot  []byte
	Published []string
	Skip      int64
	Messages  []event.Message
}

type result struct {
	Applied  int
	Effects  []string
	Snapshot []byte
}

// stateConfig is the releases' state.Config.
type stateConfig struct {
	Pipeline              string
	Partition, Partitions int32
	Defaults              json.RawMessage
}

// replay has a release do a job. The program is built once for each version of its source.
func replay(t *testing.T, release teststack.Release, j job) (out result) {
	t.Helper()
	path := filepath.Join(shared.Root(t), "test", "release", "testdata", "replay", "main.go")
	source, err := os.ReadFile(path)
	must(t, err)
	input, err := json.Marshal(j)
	must(t, err)
	cmd := exec.CommandContext(t.Context(), release.Program(t, fmt.Sprintf("replay-%08x", crc32.ChecksumIEEE(source)), path))
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), t.Output()
	output, err := cmd.Output()
	must(t, err)
	must(t, json.Unmarshal(output, &out))
	return out
}

// replay applies a partition's messages from the start, as the history's releases did.
func (h history) replay(t *testing.T, c stateConfig, messages []event.Message) result {
	t.Helper()
	empty := replay(t, h.began, job{Config: &c}).Snapshot
	return replay(t, h.finished, job{Snapshot: empty, Messages: messages})
}

// outputTypes has the types of the releases' events in each output topic.
var outputTypes = [][]string{{"placement", "cancelled"}, {"bin_closed"}, {"rejected"}}

func ofTypes(effects, types []string) []string {
	return slices.DeleteFunc(slices.Clone(effects), func(effect string) bool {
		return !slices.ContainsFunc(types, func(name string) bool { return strings.HasPrefix(effect, `{"type":"`+name+`"`) })
	})
}

func sameEffects(t *testing.T, got, want []string) {
	t.Helper()
	for i := range min(len(got), len(want)) {
		if !pipeline.SameButForWording(got[i], want[i]) {
			t.Fatalf("effect %d differs from the release's:\n got %s\nwant %s", i, got[i], want[i])
		}
	}
	if len(got) != len(want) || len(want) == 0 {
		t.Fatalf("there are %d effects, and the release has %d", len(got), len(want))
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func contains(t *testing.T, what, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%s lacks %q:\n%.2000s", what, part, text)
		}
	}
}
