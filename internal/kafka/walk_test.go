package kafka

import (
	"errors"
	"slices"
	"strings"
	"testing"
)

func TestAWalkSaysWhereToGoOn(t *testing.T) {
	f := newFixture(t)
	p := f.createTopic(1)
	f.wantAppended(p, NoProducer, -1, 0, "a", "b", "c", "d")
	f.deleteRecords(p, 1)
	for _, test := range []struct {
		from, limit  int64
		stopAt, want string
		next         int64
	}{
		{0, NoLimit, "", "bcd", 4},
		{2, 3, "", "c", 3},
		{0, 9, "c", "bc", 2},
		{4, NoLimit, "", "", 4},
		{0, 1, "", "", 1},
	} {
		visited := ""
		next, err := Walk(t.Context(), f.Client, p, test.from, test.limit, func(r *Record) bool {
			visited += r.Value
			return r.Value != test.stopAt
		})
		if visited != test.want || next != test.next || err != nil {
			t.Errorf("%+v visited %q, and returned %d, %v", test, visited, next, err)
		}
	}
	if _, err := f.Visit(t.Context(), p, 5, NoLimit, func(*Record) {}); !errors.Is(err, ErrOutOfRange) {
		t.Errorf("a visit past the end returned %v", err)
	}
}

func TestAVisitGoesOnWhenRetentionOvertakesIt(t *testing.T) {
	f := newFixture(t)
	p := f.createTopic(1)
	for offset := range int64(6) {
		f.wantAppended(p, NoProducer, -1, offset, strings.Repeat("x", maxChunkBytes*3/4))
	}
	var visited []int64
	next, err := f.Visit(t.Context(), p, 0, 6, func(r *Record) {
		visited = append(visited, r.Offset)
		if r.Offset == 0 {
			f.deleteRecords(p, 5)
		}
	})
	if next != 6 || err != nil || slices.Contains(visited, 4) || !slices.Contains(visited, 5) {
		t.Errorf("visited %v, and returned %d, %v", visited, next, err)
	}
}
