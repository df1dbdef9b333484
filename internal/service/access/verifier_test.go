package access

import (
	"context"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/MicahParks/jwkset"
	"github.com/golang-jwt/jwt/v5"
	"github.com/rs/zerolog"
)

const secret = "0123456789abcdef0123456789abcdef"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// identityProvider publishes keys by their ids. It is also a transport, for tests whose clock is not real.
type identityProvider struct {
	mu      sync.Mutex
	keys    map[string]any // nil while it is away
	fetches int
}

func (p *identityProvider) publish(keys map[string]any) (fetchesSoFar int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.keys = keys
	return p.fetches
}

func (p *identityProvider) ServeHTTP(w http.ResponseWriter, _ *http.Request) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.fetches++
	if p.keys == nil {
		w.WriteHeader(http.StatusBadGateway)
		return
	}
	set := jwkset.JWKSMarshal{Keys: []jwkset.JWKMarshal{{KTY: "of the future"}}}
	for id, key := range p.keys {
		_, symmetric := key.([]byte)
		options := jwkset.JWKOptions{Metadata: jwkset.JWKMetadataOptions{KID: id}, Marshal: jwkset.JWKMarshalOptions{Private: symmetric}}
		if id == "encrypting" {
			options.Metadata.USE = jwkset.UseEnc
		}
		set.Keys = append(set.Keys, must(jwkset.NewJWKFromKey(key, options)).Marshal())
	}
	_, _ = w.Write(must(json.Marshal(set)))
}

func (p *identityProvider) RoundTrip(r *http.Request) (*http.Response, error) {
	recorder := httptest.NewRecorder()
	p.ServeHTTP(recorder, r)
	return recorder.Result(), r.Context().Err()
}

// mint signs the claims of a good token, with changes. A change to nil leaves the claim out.
func mint(method jwt.SigningMethod, id string, key any, changes jwt.MapClaims) string {
	said := jwt.MapClaims{
		"sub": "shop", "tenant": "acme", "scope": "openid send  read", "exp": time.Now().Add(time.Hour).Unix(), "iss": "id", "aud": []string{"mail", "stowage"},
	}
	maps.Copy(said, changes)
	maps.DeleteFunc(said, func(_ string, value any) bool { return value == nil })
	token := jwt.NewWithClaims(method, said)
	token.Header["kid"] = id
	return must(token.SignedString(key))
}

func newCurveKey() *ecdsa.PrivateKey { return must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader)) }

func TestEachSourceAcceptsOnlyItsOwnTokens(t *testing.T) {
	rsaKey, curveKey, edKey := must(rsa.GenerateKey(rand.Reader, 2048)), newCurveKey(), ed25519.NewKeyFromSeed([]byte(secret))
	shared := []byte(strings.ToUpper(secret))
	server := httptest.NewTLSServer(&identityProvider{keys: map[string]any{"rsa": rsaKey, "curve": curveKey, "ed": edKey, "encrypting": curveKey, "shared": shared}})
	defer server.Close()
	transport, _ := server.Client().Transport.(*http.Transport)
	provider := Provider{KeysURL: server.URL, Issuer: "id", Audience: "stowage", TLS: transport.TLSClientConfig}
	publicPEM := pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: must(x509.MarshalPKIXPublicKey(&rsaKey.PublicKey))})

	bySecret := func(changes jwt.MapClaims) string { return mint(jwt.SigningMethodHS256, "", []byte(secret), changes) }
	byProvider := func(changes jwt.MapClaims) string { return mint(jwt.SigningMethodES256, "curve", curveKey, changes) }
	ofSecret := []string{
		bySecret(jwt.MapClaims{"iss": nil, "aud": nil}),
		must(Sign(secret, Caller{Subject: "shop", Tenant: "acme", Scopes: []Scope{Read, Send}}, time.Now().Add(time.Hour))),
	}
	ofProvider := []string{
		byProvider(jwt.MapClaims{"aud": "stowage", "nbf": time.Now().Add(clockSkew / 2).Unix()}),
		mint(jwt.SigningMethodRS256, "rsa", rsaKey, nil), mint(jwt.SigningMethodPS384, "rsa", rsaKey, nil), mint(jwt.SigningMethodEdDSA, "ed", edKey, nil),
	}
	bad := map[string]string{
		"empty": "", "no JWT": "a.b.c", "the secret itself": secret,
		"unsigned":                 mint(jwt.SigningMethodNone, "", jwt.UnsafeAllowNoneSignatureType, nil),
		"an empty secret":          mint(jwt.SigningMethodHS256, "", []byte{}, nil),
		"HS512":                    mint(jwt.SigningMethodHS512, "", []byte(secret), nil),
		"a public key as a secret": mint(jwt.SigningMethodHS256, "rsa", publicPEM, nil),
		"a published secret":       mint(jwt.SigningMethodHS256, "shared", shared, nil),
		"a stranger's key":         mint(jwt.SigningMethodES256, "curve", newCurveKey(), nil),
		"a key of another kind":    mint(jwt.SigningMethodES256, "rsa", curveKey, nil),
		"a key for encrypting":     mint(jwt.SigningMethodES256, "encrypting", curveKey, nil),
	}
	for _, changes := range []jwt.MapClaims{{"iss": "other"}, {"iss": nil}, {"aud": "mail"}, {"aud": nil}} {
		bad[fmt.Sprint(changes)] = byProvider(changes)
	}
	for _, changes := range []jwt.MapClaims{
		{"exp": nil}, {"exp": 0}, {"exp": time.Now().Unix() - 1}, {"nbf": time.Now().Add(time.Hour).Unix()}, {"tenant": nil}, {"tenant": ""}, {"tenant": []string{"*"}},
	} {
		bad[fmt.Sprint("secret ", changes)], bad[fmt.Sprint("provider ", changes)] = bySecret(changes), byProvider(changes)
	}

	for _, config := range []Config{{Token: "static"}, {Secret: secret}, {Provider: provider}, {Token: "static", Secret: secret, Provider: provider}} {
		verifier := NewVerifier(config, zerolog.Nop())
		check := func(name, token string, accepted bool) {
			got, err := verifier.Verify(t.Context(), token)
			isShop := got.Subject == "shop" && got.Tenant == "acme" && slices.Equal(got.Scopes, []Scope{Read, Send}) && got.Expires.After(time.Now())
			if (err == nil) != accepted || isShop != accepted || errors.Is(err, ErrNoKeys) {
				t.Errorf("with %v, %s gives %+v, %v", config.algorithms(), name, got, err)
			}
		}
		for i, token := range ofSecret {
			check(fmt.Sprint("the secret's token ", i), token, config.Secret != "")
		}
		for i, token := range ofProvider {
			check(fmt.Sprint("the provider's token ", i), token, config.Provider.KeysURL != "")
		}
		for name, token := range bad {
			check(name, token, false)
		}
	}
}

func TestKeysAreRenewedButTheProviderIsSpared(t *testing.T) {
	first, second := newCurveKey(), newCurveKey()
	synctest.Test(t, func(t *testing.T) {
		var provider identityProvider
		var log strings.Builder
		verifier := NewVerifier(Config{Provider: Provider{KeysURL: "http://127.0.0.1/keys", Issuer: "id", Audience: "stowage"}}, zerolog.New(&log))
		verifier.keys.client.Transport = &provider
		go verifier.RenewKeys(t.Context())
		ofFirst, ofSecond := mint(jwt.SigningMethodES256, "first", first, nil), mint(jwt.SigningMethodES256, "second", second, nil)
		want := func(ctx context.Context, token string, want error) {
			t.Helper()
			synctest.Wait()
			if _, err := verifier.Verify(ctx, token); !errors.Is(err, want) {
				t.Errorf("got %v, want %v", err, want)
			}
		}

		want(t.Context(), ofFirst, ErrNoKeys)
		if strings.Count(log.String(), "API_JWKS_URL") != 1 {
			t.Errorf("a provider that is away at the start is logged as %s", &log)
		}
		provider.publish(map[string]any{"first": first})
		time.Sleep(fetchSpacing)
		want(t.Context(), ofFirst, nil)

		both := map[string]any{"first": first, "second": second}
		before := provider.publish(both)
		givenUp, giveUp := context.WithCancel(t.Context())
		giveUp()
		want(givenUp, ofSecond, nil) // a new key serves at once, and its fetch does not depend on the client
		for i := range 100 {
			want(t.Context(), mint(jwt.SigningMethodES256, fmt.Sprint(i), first, nil), errUnknownKey)
			time.Sleep(fetchSpacing / 50)
		}
		if fetches := provider.publish(nil) - before; fetches != 2 {
			t.Errorf("unknown keys caused %d fetches in twice the spacing", fetches)
		}

		time.Sleep(2 * renewEvery)
		want(t.Context(), ofFirst, nil)
		provider.publish(both)
		time.Sleep(fetchSpacing)
		synctest.Wait()
		provider.publish(map[string]any{"second": second})
		time.Sleep(renewEvery)
		want(t.Context(), ofFirst, errUnknownKey)
		want(t.Context(), ofSecond, nil)

		provider.publish(map[string]any{})
		time.Sleep(renewEvery)
		want(t.Context(), ofSecond, errUnknownKey)
		if !strings.Contains(log.String(), "lists no keys") {
			t.Errorf("a list with no keys is logged as %s", &log)
		}
	})
}

func TestKeysAreNotFollowedAwayFromTLS(t *testing.T) {
	key := newCurveKey()
	plain := httptest.NewServer(&identityProvider{keys: map[string]any{"key": key}})
	defer plain.Close()
	secure := httptest.NewTLSServer(http.RedirectHandler(plain.URL, http.StatusFound))
	defer secure.Close()
	transport, _ := secure.Client().Transport.(*http.Transport)
	var log strings.Builder
	verifier := NewVerifier(Config{Provider: Provider{KeysURL: secure.URL, Issuer: "id", Audience: "stowage", TLS: transport.TLSClientConfig}}, zerolog.New(&log))
	_, err := verifier.Verify(t.Context(), mint(jwt.SigningMethodES256, "key", key, nil))
	if !errors.Is(err, ErrNoKeys) || !strings.Contains(log.String(), "away from https") {
		t.Errorf("got %v, and logged %s", err, &log)
	}
}
