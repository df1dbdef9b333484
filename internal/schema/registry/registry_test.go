package registry

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/sr"
	"github.com/twmb/franz-go/pkg/sr/srfake"

	"github.com/stowage/stowage/internal/schema"
)

const password = "hunter2"

func clientOf(config Config) Client {
	config.Username, config.Password = "user", password
	return Client{func() Config { return config }}
}

func TestASchemaComesWithItsReferencesInOrderOverTLSFromTheServerThatAnswers(t *testing.T) {
	fake := srfake.New(srfake.WithAuth("Basic dXNlcjpodW50ZXIy"))
	defer fake.Close()
	a, b := sr.SchemaReference{Name: "a.proto", Subject: "shop/a.proto", Version: 1}, sr.SchemaReference{Name: "b.proto", Subject: "b", Version: 1}
	fake.SeedSchema(a.Subject, 1, 1, sr.Schema{Type: sr.TypeProtobuf, Schema: "A"})
	fake.SeedSchema(b.Subject, 1, 2, sr.Schema{Type: sr.TypeProtobuf, Schema: "B", References: []sr.SchemaReference{a}})
	fake.SeedSchema("c", 1, 3, sr.Schema{Type: sr.TypeProtobuf, Schema: "C", References: []sr.SchemaReference{b, a}})
	server := httptest.NewTLSServer(fake.Handler())
	defer server.Close()
	failing := httptest.NewServer(http.NotFoundHandler())
	defer failing.Close()
	authorities := x509.NewCertPool()
	authorities.AddCert(server.Certificate())

	got, err := clientOf(Config{URLs: []string{failing.URL, server.URL}, TLS: &tls.Config{RootCAs: authorities}}).Fetch(t.Context(), 3)
	want := schema.Source{Format: schema.Protobuf, Text: "C", References: []schema.Reference{{Name: "a.proto", Text: "A"}, {Name: "b.proto", Text: "B"}}}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	_, err = clientOf(Config{URLs: []string{server.URL}}).Fetch(t.Context(), 3)
	if err == nil || !strings.Contains(err.Error(), "certificate") {
		t.Errorf("with the system's authorities: %v", err)
	}
}

func TestOnlyTheRegistrysOwnWordRefusesASchema(t *testing.T) {
	const referring = `{"schema":"\"a\"","references":[{"name":"a","subject":"a","version":1}]}`
	for _, c := range []struct {
		status    int
		body      string
		reference bool // the answer is to the request for a reference
		lasting   error
		says      string
	}{
		{404, `{"error_code":40403}`, false, schema.ErrUnknown, "unknown to the registry"},
		{404, `{"error_code":40401}`, true, schema.ErrUnknown, `version 1 of the subject "a"`},
		{200, `{"schema":"` + strings.Repeat(" ", maxAnswerBytes), false, schema.ErrOverLimit, "over the limit"},
		{404, `{"error_code":404}`, false, nil, "SCHEMA_REGISTRY_URL"},
		{404, `<html>`, true, nil, "status 404"},
		{401, `{"error_code":40403,"message":"` + password + `"}`, false, nil, "SCHEMA_REGISTRY_PASSWORD"},
		{403, password, true, nil, "SCHEMA_REGISTRY_PASSWORD"},
		{429, ``, false, nil, "status 429"},
		{500, `{"error_code":40403}`, false, nil, "status 500"},
		{503, strings.Repeat(" ", 2*maxAnswerBytes), true, nil, "status 503"},
		{302, ``, false, nil, "status 302"},
		{200, `{}`, false, nil, "has no schema"},
		{200, `<html>`, false, nil, "decode"},
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if c.reference && strings.HasPrefix(r.URL.Path, "/schemas/") {
				fmt.Fprint(w, referring)
				return
			}
			w.Header().Set("Location", "/elsewhere")
			w.WriteHeader(c.status)
			fmt.Fprint(w, c.body)
		}))
		_, err := clientOf(Config{URLs: []string{server.URL}}).Fetch(t.Context(), 7)
		server.Close()
		lasts := errors.Is(err, schema.ErrUnknown) || errors.Is(err, schema.ErrOverLimit)
		if err == nil || lasts != (c.lasting != nil) || lasts && !errors.Is(err, c.lasting) || !strings.Contains(err.Error(), c.says) || strings.Contains(err.Error(), password) {
			t.Errorf("%d %.40s: got %v, want %q", c.status, c.body, err, c.says)
		}
	}
}
