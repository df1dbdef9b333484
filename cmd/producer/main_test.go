package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/test/teststack"
	"github.com/stowage/stowage/test/teststack/script"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"producer": main})
}

const partitions = 3

// TestScripts runs testdata/*.txtar, each with an items topic of its own. The
// command "arrived" prints the records that are new on it, as partition, key and
// value. $NOBODY is an address with no server.
func TestScripts(t *testing.T) {
	stack := teststack.New(t)
	client := kafka.New(kafka.Config{Brokers: stack.Brokers})
	t.Cleanup(client.Close)
	nobody := teststack.FreeAddress(t)
	type positions struct{}

	arrived := func(s *testscript.TestScript, _ bool, _ []string) {
		next := s.Value(positions{}).([]int64)
		for index := range int32(partitions) {
			var err error
			items := kafka.Partition{Topic: s.Getenv("TOPIC_PREFIX") + ".items", Index: index}
			next[index], err = client.Visit(t.Context(), items, next[index], kafka.NoLimit, func(record *kafka.Record) {
				fmt.Fprintln(s.Stdout(), index, record.Key, record.Value)
			})
			s.Check(err)
		}
		fmt.Fprint(s.Stdout()) // so that an empty output replaces the last command's
	}
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			prefix := stack.Prefix + env.WorkDir[strings.LastIndex(env.WorkDir, "-"):]
			env.Vars = append(append(env.Vars, stack.Env()...), "TOPIC_PREFIX="+prefix, "NOBODY="+nobody)
			env.Values[positions{}] = make([]int64, partitions)
			return client.CreateTopics(t.Context(), kafka.TopicSpec{Name: prefix + ".items", Partitions: partitions})
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": script.Status("producer"), "arrived": arrived},
	})
}
