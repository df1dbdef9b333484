package web

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/alicebob/miniredis/v2"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/service/access"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/metrics"
	"github.com/stowage/stowage/internal/service/outputs"
	"github.com/stowage/stowage/internal/service/partition"
	"github.com/stowage/stowage/internal/service/recent"
	"github.com/stowage/stowage/internal/service/status"
	"github.com/stowage/stowage/state"
	"github.com/stowage/stowage/state/cache"
)

const patience = 2 * time.Minute

// site is a running server, with a real state machine behind its cache.
type site struct {
	t      *testing.T
	url    string
	config Config
	redis  *miniredis.Miniredis
	state  *state.State
	offset int64

	env      partition.Env
	listener partition.Listener
	recorder *recent.Recorder
	rejected []string                           // the messages of the last records' rejections
	stalls   atomic.Pointer[[]status.Partition] // of the site's own replica
}

func newSite(t *testing.T, token string) *site {
	t.Helper()
	s := &site{t: t, redis: miniredis.RunT(t)}
	s.config = Config{Addr: "127.0.0.1:0", Access: access.Config{Token: token}, Ready: func() error { return nil }, Metrics: metrics.New().Handler()}
	s.config.Outputs = new(outputs.Follower) // which has not started, since the site has no log
	s.stalls.Store(new([]status.Partition))
	s.connect(s.redis.Addr())
	defaults := state.Defaults{Settings: event.DefaultSettings(), DedupeWindow: 100}
	var err error
	s.state, err = state.New(state.Config{Partitions: 1, Defaults: defaults})
	must(t, err)
	s.url = serve(t, s.config)
	return s
}

// connect gives the site's configuration the Redis at an address.
func (s *site) connect(address string) {
	s.t.Helper()
	client, err := config.Redis{URL: "redis://" + address}.Client()
	must(s.t, err)
	s.t.Cleanup(func() { _ = client.Close() })
	s.config.Cache, s.config.Recent = cache.New(client, "test"), recent.NewStore(client, "test")
	s.config.Status = status.New(client, "test", func() []status.Partition { return *s.stalls.Load() })
	s.env = partition.Env{Env: ledger.Env{Cache: s.config.Cache}}
	s.recorder = recent.Record(&s.env, s.config.Recent)
	s.listener = s.env.NewListener(0)
}

// restartRedis waits until a write gets through again. After many failed dials go-redis
// tries only once a second, and a partition's owner repeats its write likewise.
func (s *site) restartRedis() {
	s.t.Helper()
	must(s.t, s.redis.Restart())
	s.redis.SetError("")
	store := func() error {
		return s.env.Cache.Store(s.t.Context(), 0, cache.Mark{Pipeline: "p", Partitions: 1}, nil)
	}
	for deadline := time.Now().Add(5 * time.Second); store() != nil && time.Now().Before(deadline); {
		time.Sleep(50 * time.Millisecond)
	}
}

func serve(t *testing.T, config Config) (url string) {
	t.Helper()
	server, err := Listen(config)
	must(t, err)
	stopped := make(chan error)
	go func() { stopped <- server.Serve(t.Context()) }()
	t.Cleanup(func() { must(t, <-stopped) })
	return "http://" + server.Addr()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// send applies a tenant's records, of which none may be rejected.
func (s *site) send(tenant string, records ...string) {
	s.t.Helper()
	s.sendRejecting(0, tenant, records...)
}

// sendRejecting applies a tenant's records, and stores the view and the recent events as a partition's owner does.
func (s *site) sendRejecting(rejections int, tenant string, records ...string) {
	s.t.Helper()
	s.rejected = nil
	for _, record := range records {
		s.offset++
		must(s.t, s.state.Apply(&event.Message{Offset: s.offset, Time: 1_797_845_400_000, Key: tenant, Value: record}, s))
	}
	if len(s.rejected) != rejections {
		s.t.Fatalf("want %d rejections, got %q", rejections, s.rejected)
	}
	s.listener.Published()
	mark := cache.Mark{Pipeline: "p", Partitions: 1, Offset: s.offset}
	must(s.t, s.env.Cache.StoreView(s.t.Context(), 0, mark, slices.Collect(s.state.Tenants(-1)), true))
	must(s.t, s.recorder.Flush(s.t.Context()))
}

func (s *site) Emit(e event.Event) {
	s.listener.Emitted(e)
	if rejected, ok := e.(*event.Rejected); ok {
		s.rejected = append(s.rejected, rejected.Message)
	}
}

func (*site) Forward(int32, *event.Message) {}

func item(id string, size float64, group string) string {
	record, _ := json.Marshal(map[string]any{"item_id": id, "size": size, "group": group})
	return string(record)
}

type answer struct {
	status int
	header http.Header
	body   string
}

// fetch sends a GET. Headers come as name and value in turn.
func fetch(ctx context.Context, url string, headers ...string) (answer, error) {
	request := httptest.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	request.RequestURI = ""
	for pair := range slices.Chunk(headers, 2) {
		request.Header.Set(pair[0], pair[1])
		if pair[0] == "Host" {
			request.Host = pair[1]
		}
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return answer{}, err
	}
	body, err := io.ReadAll(response.Body)
	return answer{response.StatusCode, response.Header, string(body)}, errors.Join(err, response.Body.Close())
}

// want checks an answer's status, and that its body has the text.
func (s *site) want(path string, status int, text string, headers ...string) answer {
	s.t.Helper()
	got, err := fetch(s.t.Context(), s.url+path, headers...)
	if err != nil || got.status != status || !strings.Contains(got.body, text) {
		s.t.Errorf("GET %s %q = %d %.600s %v\nwant %d with %s", path, headers, got.status, got.body, err, status, text)
	}
	return got
}

func get[Body any](s *site, path string) (body Body) {
	s.t.Helper()
	must(s.t, json.Unmarshal([]byte(s.want(path, http.StatusOK, "").body), &body))
	return body
}
