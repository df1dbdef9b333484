// Command replay gives a release's own verdict on a log. It is built against each release,
// never against today's code, so it uses only what all the releases have.
//
// It reads a job as JSON from standard input, applies the messages, and writes their effects
// and the last snapshot as JSON. It stops at a message that only a later release can apply.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"os"
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/state"
)

type job struct {
	Config    state.Config
	Snapshot  []byte   // to start from, in place of Config
	Published []string // if there are any, the state is first reset with these events
	Skip      int64
	Messages  []event.Message
}

type result struct {
	Applied  int
	Effects  []string
	Snapshot []byte
}

func (r *result) Emit(e event.Event) { r.Effects = append(r.Effects, string(e.AppendJSON(nil))) }

func (r *result) Forward(home int32, m *event.Message) {
	r.Effects = append(r.Effects, fmt.Sprintf("forward to %d: %q %q %q", home, m.Key, m.Value, m.Headers))
}

func main() {
	var j job
	check(json.NewDecoder(os.Stdin).Decode(&j))
	s, err := state.New(j.Config)
	if j.Snapshot != nil {
		s, err = state.Restore(j.Snapshot)
	}
	check(err)

	if j.Published != nil {
		var events []event.Event
		for _, value := range j.Published {
			e, err := event.Parse([]byte(value))
			check(err)
			events = append(events, e)
		}
		s.Reset(slices.Values(events))
		s.Skip(j.Skip)
	}

	var r result
	for ; r.Applied < len(j.Messages); r.Applied++ {
		err = s.Apply(&j.Messages[r.Applied], &r)
		if errors.Is(err, state.ErrNewer) {
			break
		}
		check(err)
	}
	if err == nil {
		r.Snapshot = s.AppendSnapshot(nil)
	}
	check(json.NewEncoder(os.Stdout).Encode(r))
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
