package api_test

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/alicebob/miniredis/v2"
	"github.com/redis/go-redis/v9"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/service/access"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/service/metrics"
	"github.com/stowage/stowage/internal/service/partition"
	"github.com/stowage/stowage/internal/service/recent"
	"github.com/stowage/stowage/internal/service/status"
	"github.com/stowage/stowage/internal/service/web"
	"github.com/stowage/stowage/state"
	"github.com/stowage/stowage/state/cache"
)

type response struct {
	Reference string `yaml:"$ref"`
	Content   map[string]struct {
		Schema struct {
			Reference string `yaml:"$ref"`
		}
	}
}

type openAPI struct {
	Paths map[string]struct {
		Get struct {
			Responses map[string]response
			Tags      []string
		}
	}
	Components struct{ Responses map[string]response }

	schemas  map[string]schema
	answered map[string]bool // by path and status
}

// get fails unless the route's answer is one that the document describes.
func (d *openAPI) get(t *testing.T, address, path, tenant, query, host string) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+address+strings.Replace(path, "{tenant}", tenant, 1)+query, nil)
	must(t, err)
	request.Host = cmp.Or(host, address)
	answer, err := http.DefaultClient.Do(request)
	must(t, err)
	body, err := io.ReadAll(answer.Body)
	must(t, errors.Join(err, answer.Body.Close()))

	code := strconv.Itoa(answer.StatusCode)
	d.answered[path+" "+code] = true
	described := d.Paths[path].Get.Responses[code]
	if name, ok := strings.CutPrefix(described.Reference, "#/components/responses/"); ok {
		described = d.Components.Responses[name]
	}
	mediaType, _, _ := mime.ParseMediaType(answer.Header.Get("Content-Type"))
	content, ok := described.Content[mediaType]
	if !ok {
		t.Errorf("%s answers %s in %s, which is not described: %.200s", request.URL, code, mediaType, body)
	}
	if reference := content.Schema.Reference; reference != "" {
		if _, ok := d.schemas[reference]; !ok {
			d.schemas[reference] = compile(t, "openapi.yaml"+reference)
		}
		d.schemas[reference].check(t, string(body))
	}
}

func serve(t *testing.T, client *redis.Client, token string, notReady error) (address string) {
	t.Helper()
	stalls := []status.Partition{{Index: 0, Cause: "no leader"}, {Index: 1, Halted: true, Cause: "input was lost", Cure: "reset it"}}
	server, err := web.Listen(web.Config{
		Addr: "127.0.0.1:0", Access: access.Config{Token: token}, Ready: func() error { return notReady }, Metrics: metrics.New().Handler(),
		Cache: cache.New(client, "test"), Recent: recent.NewStore(client, "test"), Status: status.New(client, "test", func() []status.Partition { return stalls }),
	})
	must(t, err)
	stopped := make(chan error)
	go func() { stopped <- server.Serve(t.Context()) }()
	t.Cleanup(func() { must(t, <-stopped) })
	return server.Addr()
}

func TestRoutesAreAsDescribed(t *testing.T) {
	document := openAPI{schemas: map[string]schema{}, answered: map[string]bool{}}
	readYAML(t, "openapi.yaml", &document)
	for path, route := range document.Paths {
		if route.Get.Responses == nil || slices.Contains(route.Get.Tags, "log") { // those need a pipeline
			delete(document.Paths, path)
		}
	}
	server := miniredis.RunT(t)
	client := redis.NewClient(&redis.Options{Addr: server.Addr()})
	defer client.Close()
	open, locked := serve(t, client, "", nil), serve(t, client, "token", errors.New("starting"))
	getAll := func(address, tenant, query, host string) {
		for path := range document.Paths {
			document.get(t, address, path, tenant, query, host)
		}
	}

	env := partition.Env{Env: ledger.Env{Cache: cache.New(client, "test")}}
	recorder := recent.Record(&env, recent.NewStore(client, "test"))
	m := newMachine(t)
	m.listener = env.NewListener(0)
	m.pack()
	m.send("idle", `{"type":"configure","settings":{"max_age":"1m"}}`)
	mark := cache.Mark{Pipeline: "p", Partitions: 2}
	for index := range mark.Partitions {
		getAll(open, "hm", "", "") // with no view, and then with half
		tenants := slices.DeleteFunc(slices.Collect(m.Tenants(-1)), func(t state.Tenant) bool { return event.Home(t.Name, mark.Partitions) != index })
		must(t, env.Cache.StoreView(t.Context(), index, mark, tenants, true))
	}
	m.afterRecord = func(tenant string) { // so that each reason is some tenant's latest
		m.listener.Published()
		must(t, recorder.Flush(t.Context()))
		document.get(t, open, "/api/v1/tenants/{tenant}/recent", "-", "?name="+tenant, "")
		document.get(t, open, "/api/v1/rejections", "", "", "")
	}
	m.giveEveryReason()
	for tenant := range m.Tenants(-1) {
		getAll(open, tenant.Name, "", "")
	}
	getAll(open, "nobody", "", "")
	getAll(open, "hm", "?limit=1", "")
	getAll(open, "hm", "?limit=0", "")
	getAll(open, "hm", "", "stowage.example")
	getAll(locked, "hm", "", "")
	server.SetError("NOAUTH Authentication required.")
	getAll(open, "hm", "", "")

	for path, route := range document.Paths {
		for code := range route.Get.Responses {
			if !document.answered[fmt.Sprint(path, " ", code)] {
				t.Errorf("%s never answered %s", path, code)
			}
		}
	}
	for _, s := range document.schemas {
		s.wantExact(t)
	}
}
