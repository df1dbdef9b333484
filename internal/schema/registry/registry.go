// Package registry fetches schemas from a registry that has Confluent's API.
package registry

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/sr"

	"github.com/stowage/stowage/internal/schema"
)

const (
	requestTimeout = 5 * time.Second
	// maxAnswerBytes leaves room for the escapes in a schema of the largest size, and for what a registry adds to it.
	maxAnswerBytes = 8 * schema.MaxBytes
)

// Config says where a registry is, and how to log in.
type Config struct {
	URLs               []string // of one registry's servers, which are tried in turn
	Username, Password string
	TLS                *tls.Config
}

// Client is safe for concurrent use.
type Client struct {
	// Config is called for each schema, so that a renewed password needs no restart.
	Config func() Config
}

// Fetch returns the schema with an id. The error wraps [schema.ErrUnknown] or [schema.ErrOverLimit] only
// if the registry itself has said so. Any other error tells nothing about the schema.
func (c Client) Fetch(ctx context.Context, id uint32) (source schema.Source, err error) {
	if id > math.MaxInt32 { // a registry would take the request for a wrong one
		return source, fmt.Errorf("%w to any registry", schema.ErrUnknown)
	}
	config := c.Config()
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: config.TLS}
	defer transport.CloseIdleConnections()
	for _, url := range config.URLs {
		source, err = fetchFrom(ctx, url, config, transport, int(id))
		if err == nil || errors.Is(err, schema.ErrUnknown) || errors.Is(err, schema.ErrOverLimit) {
			break
		}
	}
	return source, err
}

// Check returns an error unless the registry answers, and takes the login. It asks for the last id that could be issued.
func (c Client) Check(ctx context.Context) error {
	_, err := c.Fetch(ctx, math.MaxInt32)
	if errors.Is(err, schema.ErrUnknown) {
		return nil
	}
	return err
}

func fetchFrom(ctx context.Context, url string, config Config, transport http.RoundTripper, id int) (schema.Source, error) {
	options := []sr.ClientOpt{sr.URLs(url), sr.UserAgent("stowage"), sr.HTTPClient(&http.Client{
		Transport: boundedTransport{transport}, Timeout: requestTimeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }, // the password goes nowhere else
	})}
	if config.Username != "" {
		options = append(options, sr.BasicAuth(config.Username, config.Password))
	}
	client, err := sr.NewClient(options...)
	if err != nil {
		return schema.Source{}, err
	}
	found, err := client.SchemaByID(ctx, id)
	if says(err, sr.ErrSchemaNotFound) {
		return schema.Source{}, fmt.Errorf("%w to the registry", schema.ErrUnknown)
	}
	if err := explain(found, err); err != nil {
		return schema.Source{}, err
	}
	g := gatherer{client: client, source: schema.Source{Format: found.Type.String(), Text: found.Schema}}
	if found.Type != sr.TypeJSON {
		err = g.add(sr.WithParams(ctx, sr.ShowDeleted), found.References)
	}
	return g.source, err
}

// gatherer collects what a schema refers to.
type gatherer struct {
	client *sr.Client
	source schema.Source
	met    []string // the references' names
}

func (g *gatherer) add(ctx context.Context, references []sr.SchemaReference) error {
	for _, r := range references {
		if slices.Contains(g.met, r.Name) {
			continue
		}
		g.met = append(g.met, r.Name)
		if len(g.met) > schema.MaxReferences || g.source.Bytes() > schema.MaxBytes {
			return schema.ErrTooLarge
		}
		found, err := g.client.SchemaByVersion(ctx, r.Subject, r.Version)
		if says(err, sr.ErrSubjectNotFound) || says(err, sr.ErrVersionNotFound) {
			return fmt.Errorf("refers to version %d of the subject %.100q, which %w to the registry", r.Version, r.Subject, schema.ErrUnknown)
		}
		if err := explain(found.Schema, err); err != nil {
			return err
		}
		if err := g.add(ctx, found.References); err != nil {
			return err
		}
		g.source.References = append(g.source.References, schema.Reference{Name: r.Name, Text: found.Schema.Schema})
	}
	return nil
}

// says reports whether the error is the registry's own answer that something is not found. A bare 404 may be a proxy's, or come of a wrong URL.
func says(err error, notFound *sr.Error) bool {
	answer, ok := errors.AsType[*sr.ResponseError](err)
	return ok && answer.StatusCode == http.StatusNotFound && answer.ErrorCode == notFound.Code
}

// explain returns what is wrong with an answer, or nil. It leaves out the body, which may repeat the request's login.
func explain(found sr.Schema, err error) error {
	answer, answered := errors.AsType[*sr.ResponseError](err)
	switch {
	case answered && (answer.StatusCode == http.StatusUnauthorized || answer.StatusCode == http.StatusForbidden):
		return fmt.Errorf("the schema registry refuses the login with status %d: check SCHEMA_REGISTRY_USERNAME and SCHEMA_REGISTRY_PASSWORD", answer.StatusCode)
	case answered:
		return fmt.Errorf("the schema registry answers %s with status %d: check the registry, and SCHEMA_REGISTRY_URL", answer.URL, answer.StatusCode)
	case errors.As(err, new(*http.MaxBytesError)):
		return schema.ErrTooLarge
	case err != nil:
		return fmt.Errorf("the schema registry cannot be reached: %w", err)
	case found.Schema == "":
		return errors.New("the schema registry's answer has no schema: check SCHEMA_REGISTRY_URL")
	}
	return nil
}

// boundedTransport limits what is read of an answer. Only a schema that is too long gives an [http.MaxBytesError].
type boundedTransport struct{ http.RoundTripper }

func (t boundedTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := t.RoundTripper.RoundTrip(request)
	if err != nil {
		return nil, err
	}
	if response.StatusCode == http.StatusOK {
		response.Body = http.MaxBytesReader(nil, response.Body, maxAnswerBytes)
		return response, nil
	}
	response.Body = struct {
		io.Reader
		io.Closer
	}{io.LimitReader(response.Body, maxAnswerBytes), response.Body}
	return response, nil
}
