package web_test

import (
	"bufio"
	"context"
	"crypto/ed25519"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/rs/zerolog"

	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/tools/demo"
	"github.com/stowage/stowage/internal/tools/demo/embedded"
)

const (
	own, other = "wayfarer", "bystander" // tenants, whose names are in no page or message
	ofNoTenant = `"no_tenant"`
	secret     = "0123456789abcdef0123456789abcdef"
	apiToken   = "the-value-of-the-variable"
	patience   = time.Minute
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// holder has a token. Its name is also the token's subject, and its tenant is empty if the token must be refused.
type holder struct{ name, token, tenant, scope string }

func (h *holder) sees(tenant string) bool { return h.tenant == "*" || h.tenant == tenant }

// signer makes the tokens of one source.
type signer struct {
	t      *testing.T
	method jwt.SigningMethod
	key    any
}

// sign changes the claims of a token that allows everything. A change to nil leaves the claim out.
func (s signer) sign(name string, changes jwt.MapClaims) *holder {
	name = s.method.Alg() + " " + name
	claims := jwt.MapClaims{"sub": name, "tenant": "*", "scope": "read send configure", "exp": time.Now().Add(time.Hour).Unix(), "iss": "id", "aud": "stowage"}
	maps.Copy(claims, changes)
	maps.DeleteFunc(claims, func(_ string, value any) bool { return value == nil })
	token, err := jwt.NewWithClaims(s.method, claims).SignedString(s.key)
	must(s.t, err)
	return &holder{name: name, token: token}
}

func (s signer) valid(tenant, scope string) *holder {
	h := s.sign(fmt.Sprintf("with %q for %.1s", scope, tenant), jwt.MapClaims{"tenant": tenant, "scope": scope})
	h.tenant, h.scope = tenant, scope
	return h
}

// holders returns tokens of each scope, for one tenant and for all, and those that are not valid.
func (s signer) holders() []*holder {
	all := []*holder{s.sign("expired", jwt.MapClaims{"exp": 1}), s.sign("for ever", jwt.MapClaims{"exp": nil}), s.sign("for nobody", jwt.MapClaims{"tenant": nil})}
	for _, scope := range []string{"", "read", "send", "configure", "read send configure"} {
		all = append(all, s.valid(own, scope), s.valid("*", scope))
	}
	return all
}

// consumers returns a consumer for each way to set who may call.
func consumers(t *testing.T) map[string]*consumer {
	key := ed25519.NewKeyFromSeed([]byte(secret))
	keys := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = fmt.Fprintf(w, `{"keys":[{"kty":"OKP","crv":"Ed25519","kid":"1","x":%q}]}`, base64.RawURLEncoding.EncodeToString(key[ed25519.SeedSize:]))
	}))
	t.Cleanup(keys.Close)
	bySecret, byProvider := signer{t, jwt.SigningMethodHS256, []byte(secret)}, signer{t, jwt.SigningMethodEdDSA, key}
	reader := &holder{"API_TOKEN", apiToken, "*", "read"}
	strangers := []*holder{
		{name: "no token"},
		{name: "a guess", token: "open-sesame"},
		signer{t, jwt.SigningMethodHS256, []byte(strings.ToUpper(secret))}.sign("of another secret", nil),
		signer{t, jwt.SigningMethodNone, jwt.UnsafeAllowNoneSignatureType}.sign("unsigned", nil),
	}
	return map[string]*consumer{
		"a secret and API_TOKEN": {
			environ: map[string]string{"API_JWT_SECRET": secret, "API_TOKEN": apiToken}, writes: true,
			holders: slices.Concat(strangers, bySecret.holders(), []*holder{reader, byProvider.sign("of no known provider", nil)}),
		},
		"a provider": {
			environ: map[string]string{"API_JWKS_URL": keys.URL, "API_JWT_ISSUER": "id", "API_JWT_AUDIENCE": "stowage"}, writes: true,
			holders: slices.Concat(strangers, byProvider.holders(), []*holder{
				bySecret.sign("of no known secret", nil),
				byProvider.sign("of another issuer", jwt.MapClaims{"iss": "other"}), byProvider.sign("for another service", jwt.MapClaims{"aud": "mail"}),
			}),
		},
		"only API_TOKEN": {
			environ: map[string]string{"API_TOKEN": apiToken},
			holders: slices.Concat(strangers, []*holder{reader, bySecret.sign("of no known secret", nil)}),
		},
		"no variable": {holders: []*holder{{"loopback", "", "*", "read"}}},
		"stowage dev": {isDev: true, writes: true, holders: []*holder{{"loopback", "", "*", "read send configure"}}},
	}
}

// consumer is a whole pipeline, in which each of two tenants has an open bin, an order and a rejection.
type consumer struct {
	environ       map[string]string
	isDev, writes bool
	holders       []*holder

	t       *testing.T
	address string
	kafka   *kafka.Client
	items   kafka.Partition
	log     lockedText
}

func (c *consumer) run(t *testing.T, use func()) {
	environ := map[string]string{"HTTP_ADDR": "127.0.0.1:0", "PARTITIONS": "1"}
	maps.Copy(environ, c.environ)
	settings, err := config.LoadLocal(environ)
	must(t, err)
	settings.Dev = c.isDev
	logger := zerolog.New(&c.log).Level(zerolog.ErrorLevel) // which must not hide a change of settings
	must(t, demo.Run(t.Context(), embedded.Config{}, settings, logger, func(_ context.Context, stack *demo.Stack) error {
		c.t, c.address = t, stack.Config.HTTPAddr
		c.kafka, c.items = kafka.New(stack.Config.Broker), kafka.Partition{Topic: stack.Config.Topics.Items}
		defer c.kafka.Close()
		c.fill()
		use()
		return nil
	}))
}

func (c *consumer) fill() {
	var batch kafka.Batch
	batch.Add("", []byte("a stray record"))
	for _, tenant := range []string{own, other} {
		batch.Add(tenant, []byte(`{"type":"order",`+anOrder[1:]))
		batch.Add(tenant, []byte(`{"item_id":"crate of `+tenant+`","size":0.1}`))
		batch.Add(tenant, []byte(`{"item_id":"anvil of `+tenant+`","size":99}`))
	}
	batch.Seal(kafka.NoProducer, time.Now())
	writes := []kafka.Write{{Partition: c.items, Batch: &batch}}
	c.kafka.Append(c.t.Context(), writes)
	must(c.t, writes[0].Err)

	reader := c.holders[slices.IndexFunc(c.holders, func(h *holder) bool { return h.tenant == "*" && strings.Contains(h.scope, "read") })]
	for pattern, text := range map[string]string{
		"GET /api/v1/rejections": ofNoTenant, "GET" + tenantPath + "/recent": "anvil", "GET" + tenantPath + "/bins": "crate",
	} {
		for deadline, body := time.Now().Add(patience), ""; !strings.Contains(body, text); time.Sleep(20 * time.Millisecond) {
			if time.Now().After(deadline) {
				c.t.Fatalf("%s lacks %q: %s", pattern, text, body)
			}
			_, body = c.send(visit{pattern: pattern, holder: reader, naming: naming{path: other}})
		}
	}
}

func (c *consumer) appended() int64 {
	_, end, err := c.kafka.Offsets(c.t.Context(), c.items)
	must(c.t, err)
	return end
}

// send returns an answer's status and body. Of a stream, that is the first event.
func (c *consumer) send(v visit) (status int, body string) {
	method, path, _ := strings.Cut(v.pattern, " ")
	path = strings.NewReplacer("{tenant}", v.naming.path, "{id}", "A7", "{file}", "icon.svg", "{$}", "").Replace(path) + "?" + v.query
	if v.naming.name != "" {
		path += "&name=" + v.naming.name
	}
	if v.naming.body != "" {
		v.body = `{"tenant":"` + v.naming.body + `",` + v.body[1:]
	}
	ctx, cancel := context.WithTimeout(c.t.Context(), patience)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, method, "http://"+c.address+path, strings.NewReader(v.body))
	must(c.t, err)
	if v.holder.token != "" {
		request.Header.Set("Authorization", "Bearer "+v.holder.token)
	}
	for pair := range slices.Chunk(v.headers, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	request.Host = request.Header.Get("Host")
	response, err := http.DefaultClient.Do(request)
	must(c.t, err)
	defer response.Body.Close()
	if strings.HasPrefix(response.Header.Get("Content-Type"), "text/event-stream") {
		for lines := bufio.NewScanner(response.Body); !strings.HasPrefix(body, "data:") && lines.Scan(); {
			body = lines.Text()
		}
		return response.StatusCode, body
	}
	text, err := io.ReadAll(response.Body)
	must(c.t, err)
	return response.StatusCode, string(text)
}

type lockedText struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *lockedText) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *lockedText) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

type logLine struct {
	Subject string `json:"subject"`
	Tenant  string `json:"tenant"`
	Status  int    `json:"status"`
}

// changesIn returns the changes of settings that a log says were made.
func changesIn(t *testing.T, log string) (changes []logLine) {
	for text := range strings.Lines(log) {
		var line logLine
		must(t, json.Unmarshal([]byte(text), &line))
		if line.Status == http.StatusOK {
			changes = append(changes, line)
		}
	}
	return changes
}
