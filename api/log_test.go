package api_test

import (
	"context"
	"errors"
	"io"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/tools/demo"
	"github.com/stowage/stowage/internal/tools/demo/embedded"
)

// logRoutes checks the answers of a running pipeline against the document.
type logRoutes struct {
	Paths      map[string]map[string]operation
	Components struct{ Responses map[string]response }

	t       *testing.T
	address string
	schemas map[string]schema
}

type operation struct {
	Responses   map[string]response
	RequestBody response `yaml:"requestBody"`
}

func (l *logRoutes) schemaOf(described response) schema {
	l.t.Helper()
	if name, ok := strings.CutPrefix(described.Reference, "#/components/responses/"); ok {
		described = l.Components.Responses[name]
	}
	location := described.Content["application/json"].Schema.Reference
	if location == "" {
		l.t.Fatal("it is not described")
	}
	location = "openapi.yaml" + location
	if _, ok := l.schemas[location]; !ok {
		l.schemas[location] = compile(l.t, location)
	}
	return l.schemas[location]
}

// want sends a request, such as "DELETE items/{id}", for the tenant acme. A body that gets 200 must fit the document too.
func (l *logRoutes) want(status int, route, id, body string) {
	l.t.Helper()
	method, path, _ := strings.Cut(route, " ")
	if !strings.HasPrefix(path, "/") {
		path = "/api/v1/tenants/{tenant}/" + path
	}
	url := "http://" + l.address + strings.NewReplacer("{tenant}", "acme", "{id}", id).Replace(path)
	path, _, _ = strings.Cut(path, "?")
	request, err := http.NewRequestWithContext(l.t.Context(), method, url, strings.NewReader(body))
	must(l.t, err)
	answer, err := http.DefaultClient.Do(request)
	must(l.t, err)
	text, err := io.ReadAll(answer.Body)
	must(l.t, errors.Join(err, answer.Body.Close()))
	if answer.StatusCode != status {
		l.t.Fatalf("%s %.200s = %d %s, want %d", route, body, answer.StatusCode, text, status)
	}
	described := l.Paths[path][strings.ToLower(method)]
	l.schemaOf(described.Responses[strconv.Itoa(status)]).check(l.t, string(text))
	if status == http.StatusOK && body != "" {
		l.schemaOf(described.RequestBody).check(l.t, body)
	}
}

// withDev calls use while a pipeline runs as under stowage dev.
func withDev(t *testing.T, use func(address string)) {
	t.Helper()
	settings, err := config.LoadLocal(map[string]string{"HTTP_ADDR": "127.0.0.1:0", "PARTITIONS": "1"})
	must(t, err)
	settings.Dev = true
	must(t, demo.Run(t.Context(), embedded.Config{}, settings, zerolog.Nop(), func(_ context.Context, stack *demo.Stack) error {
		use(stack.Config.HTTPAddr)
		return nil
	}))
}

func TestRoutesOfTheLogAreAsDescribed(t *testing.T) {
	l := &logRoutes{t: t, schemas: map[string]schema{}}
	readYAML(t, "openapi.yaml", l)
	withDev(t, func(address string) {
		l.address = address
		l.walk()
	})
	l.schemas["openapi.yaml#/components/schemas/Plan"].wantExact(t)
}

func (l *logRoutes) walk() {
	const (
		boxes = `{"order_id":"A7","meta":1,"settings":{"dim_divisor":5000,"rates":[{"up_to":900,"cost":4}],
			"bin_types":[{"name":"M","cost":1,"count":1,"tare":0.2,"length":30,"width":20,"height":10}]},
			"items":[{"item_id":"mug","quantity":3,"size":1,"length":15,"width":20,"height":10,"up":["height"],"group":"g","priority":1,"meta":2}]}`
		bulk = `{"order_id":"B8","settings":{"max_volume":5},"items":[{"item_id":"sand","size":1,"volume":2}]}`
	)
	l.want(200, "PATCH settings", "", `{"settings":{"capacity":30}}`)
	l.want(422, "PATCH settings", "", `{"settings":{"capacity":0}}`)
	for _, id := range []string{"a", "b", "c"} {
		l.want(200, "POST items", "", `{"item_id":"`+id+`","size":20,"meta":{}}`)
	}
	l.want(409, "POST items", "", `{"item_id":"a","size":21}`)
	l.want(422, "POST items", "", `{"item_id":"d","size":31}`)
	l.want(400, "POST items", "", `[]`)
	l.want(403, "POST items", "", `{"tenant":"other"}`)
	l.want(413, "POST items", "", strings.Repeat(" ", 65<<10))
	l.want(200, "DELETE items/{id}", "a", "")
	l.want(422, "DELETE items/{id}", "a", "")
	l.want(200, "POST bins/{id}/close", "2", "")
	l.want(422, "POST bins/{id}/close", "2", "")
	l.want(200, "POST flush", "", `{}`)
	l.want(200, "POST orders", "", boxes)
	l.want(200, "POST orders", "", bulk)
	l.want(409, "POST orders", "", strings.Replace(bulk, "B8", "A7", 1))
	l.want(422, "POST orders", "", `{"order_id":"C9"}`)
	l.want(200, "GET orders/{id}", "A7", "")
	l.want(422, "GET orders/{id}", "C9", "")
	l.want(404, "GET orders/{id}", "D0", "")
	for _, route := range []string{"POST quote", "POST /api/v1/quote"} {
		l.want(200, route, "", boxes)
		l.want(200, route, "", strings.Replace(bulk, `"order_id":"B8",`, "", 1))
		l.want(422, route, "", `{}`)
	}
	l.want(400, "GET events?after=x", "", "")
	l.want(409, "GET events?after=1000", "", "")
}
