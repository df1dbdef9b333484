package cache_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"slices"
	"sync"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/stowage/stowage/state"
	"github.com/stowage/stowage/state/cache"
	"github.com/stowage/stowage/test/teststack"
)

// fixture is a cache on miniredis, or on redis-server under scripts/real-stack.
type fixture struct {
	*cache.Cache

	t         *testing.T
	client    *redis.Client
	namespace string
}

func newFixture(t *testing.T) fixture {
	stack := teststack.New(t)
	return connect(t, stack.RedisURL, stack.Prefix)
}

func connect(t *testing.T, url, namespace string) fixture {
	options, err := redis.ParseURL(url)
	must(t, err)
	options.ReadTimeout = teststack.Patience
	client := redis.NewClient(options)
	t.Cleanup(func() { _ = client.Close() })
	return fixture{cache.New(client, namespace), t, client, namespace}
}

// replica is another process's cache on the same Redis.
func (f fixture) replica() fixture {
	f.Cache = cache.New(f.client, f.namespace)
	return f
}

func (f fixture) key(kind string) string { return "stowage:v3:{" + f.namespace + ":0}:" + kind }

func (f fixture) keys() []string {
	keys, err := f.client.Keys(f.t.Context(), "*"+f.namespace+"*").Result()
	must(f.t, err)
	return slices.Sorted(slices.Values(keys))
}

func (f fixture) wantSnapshot(pipeline string, want []byte) {
	f.t.Helper()
	got, err := f.Load(f.t.Context(), 0, pipeline)
	if err != nil || !bytes.Equal(got, want) || (got == nil) != (want == nil) {
		f.t.Errorf("Load(%s) = %.20q (%d bytes), %v; want %.20q (%d bytes)", pipeline, got, len(got), err, want, len(want))
	}
}

func (f fixture) wantTouch(mark cache.Mark, wantSnapshot, wantView bool) {
	f.t.Helper()
	if snapshot, view, err := f.Touch(f.t.Context(), 0, mark); err != nil || snapshot != wantSnapshot || view != wantView {
		f.t.Errorf("Touch(%+v) = %t, %t, %v; want %t, %t", mark, snapshot, view, err, wantSnapshot, wantView)
	}
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func at(offset int64) cache.Mark { return cache.Mark{Pipeline: "p", Partitions: 1, Offset: offset} }

func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(size)}).Read(data)
	return data
}

func TestSnapshotsOfAnySizeComeBack(t *testing.T) {
	f := newFixture(t)
	f.wantSnapshot("p", nil)
	for i, size := range []int{11<<20 + 1, 1 << 20, 1<<20 - 1, 1, 0} {
		must(t, f.Store(t.Context(), 0, at(int64(i)), noise(size)))
		f.wantSnapshot("p", noise(size))
	}
	f.wantSnapshot("another", nil)
}

func TestOnlyAnOlderSnapshotIsReplaced(t *testing.T) {
	f := newFixture(t)
	const beyondFloats = 1 << 60
	for _, step := range []struct {
		mark       cache.Mark
		data, want string
	}{
		{cache.Mark{Pipeline: "p", Offset: beyondFloats + 1}, "first", "first"},
		{cache.Mark{Pipeline: "p", Offset: beyondFloats}, "behind", "first"},
		{cache.Mark{Pipeline: "p", Epoch: 1, Offset: 5}, "after a reset", "after a reset"},
		{cache.Mark{Pipeline: "p", Offset: beyondFloats + 2}, "from before the reset", "after a reset"},
		{cache.Mark{Pipeline: `a "new" one`}, "new pipeline", "new pipeline"},
	} {
		must(t, f.replica().Store(t.Context(), 0, step.mark, []byte(step.data)))
		f.wantSnapshot(step.mark.Pipeline, []byte(step.want))
	}
}

func TestOfRacingOwnersTheNewestWins(t *testing.T) {
	f := newFixture(t)
	const owners = 4
	for round := range int64(50) {
		var race sync.WaitGroup
		for owner := range int64(owners) {
			race.Go(func() {
				offset := round*owners + owner
				if err := f.replica().Store(t.Context(), 0, at(offset), fmt.Append(nil, offset)); err != nil {
					t.Error(err)
				}
			})
		}
		race.Wait()
		f.wantSnapshot("p", fmt.Append(nil, (round+1)*owners-1))
	}
}

// dyingConn stands for a process that is killed after sending some bytes.
type dyingConn struct {
	net.Conn

	left int
}

func (c *dyingConn) Write(data []byte) (int, error) {
	if c.left -= len(data); c.left >= 0 {
		return c.Conn.Write(data)
	}
	n, _ := c.Conn.Write(data[:max(len(data)+c.left, 0)])
	return n, errors.Join(errors.New("killed"), c.Close())
}

func TestACrashInMidWriteLeavesNothing(t *testing.T) {
	f := newFixture(t)
	must(t, f.Store(t.Context(), 0, at(1), []byte("before")))
	must(t, f.StoreView(t.Context(), 0, at(1), []state.Tenant{tenant("acme", 1)}, true))
	before := dump(f)

	for _, bytesSent := range []int{1000, 1 << 20, 2<<20 + 5000} {
		options := redis.Options{Addr: f.client.Options().Addr, MaxRetries: -1, ReadTimeout: teststack.Patience}
		options.Dialer = func(ctx context.Context, network, address string) (net.Conn, error) {
			conn, err := new(net.Dialer).DialContext(ctx, network, address)
			return &dyingConn{conn, bytesSent}, err
		}
		client := redis.NewClient(&options)
		dying := cache.New(client, f.namespace)
		if dying.Store(t.Context(), 0, at(2), noise(3<<20)) == nil ||
			dying.StoreView(t.Context(), 0, at(2), []state.Tenant{tenant("a", 1), tenant("b", 80_000)}, true) == nil {
			t.Errorf("a write that was cut after %d bytes succeeded", bytesSent)
		}
		must(t, client.Close())
		if after := dump(f); after != before {
			t.Fatalf("cut after %d bytes, Redis holds\n%.2000s\nwant\n%s", bytesSent, after, before)
		}
	}
	for _, key := range f.keys() {
		if f.client.TTL(t.Context(), key).Val() <= 0 {
			t.Errorf("%s would outlive its pipeline", key)
		}
	}
}

func TestADamagedSnapshotMakesWayForAnOlderOne(t *testing.T) {
	f := newFixture(t)
	key := f.key("snapshot")
	for name, damage := range map[string][]any{
		"a changed chunk": {"HSET", key, "1", "x"},
		"a lost chunk":    {"HDEL", key, "0"},
		"a lost mark":     {"HDEL", key, "mark"},
		"another type":    {"SET", key, "x"},
	} {
		must(t, f.Store(t.Context(), 0, at(9), noise(2<<20)))
		must(t, f.client.Do(t.Context(), damage...).Err())
		if got, _ := f.Load(t.Context(), 0, "p"); got != nil {
			t.Errorf("with %s, Load gave %d bytes", name, len(got))
		}
		f.wantTouch(at(1), false, false)
		must(t, f.Store(t.Context(), 0, at(1), []byte("good")))
		f.wantSnapshot("p", []byte("good"))
	}
}

func TestAFullRedisSaysSoAndKeepsWhatItHad(t *testing.T) {
	f := connect(t, teststack.Redis(t).URL, "full")
	must(t, f.Store(t.Context(), 0, at(1), []byte("before")))
	must(t, f.client.ConfigSet(t.Context(), "maxmemory", "3mb").Err())
	if err := f.Store(t.Context(), 0, at(2), noise(8<<20)); !redis.IsOOMError(err) {
		t.Errorf("Store() = %v, want Redis's out of memory", err)
	}
	f.wantSnapshot("p", []byte("before"))
	must(t, f.Store(t.Context(), 0, at(3), []byte("after")))
	f.wantSnapshot("p", []byte("after"))
}
