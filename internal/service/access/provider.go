package access

import (
	"context"
	"crypto/tls"
	"errors"
	"net/http"
	"net/url"
	"sync"
	"sync/atomic"
	"time"

	"github.com/MicahParks/jwkset"
	"github.com/MicahParks/keyfunc/v3"
	"github.com/golang-jwt/jwt/v5"
	"github.com/rs/zerolog"
	"golang.org/x/time/rate"

	"github.com/stowage/stowage/internal/loopback"
	"github.com/stowage/stowage/internal/wait"
)

const (
	// renewEvery is how long a key that the provider has withdrawn may still be trusted.
	renewEvery = 5 * time.Minute
	// fetchSpacing is the least time between the fetches that tokens with unknown keys cause, and between retries.
	fetchSpacing = 10 * time.Second
	// fetchTimeout bounds a fetch, and so the wait of a token with an unknown key.
	fetchTimeout = 5 * time.Second
)

// ErrNoKeys means that a token cannot be judged yet.
var ErrNoKeys = errors.New("the identity provider's keys could not be fetched yet")

var errUnknownKey = errors.New("the identity provider has no such key for signing")

// Provider is an identity provider whose tokens are accepted.
type Provider struct {
	KeysURL          string // of its JWKS; empty if there is no provider
	Issuer, Audience string
	TLS              *tls.Config // nil for the system's authorities
}

// IsSafeKeysURL reports whether nobody on the network can change what an address gives.
func IsSafeKeysURL(address *url.URL) bool {
	return address.Scheme == "https" && address.Host != "" || address.Scheme == "http" && loopback.Host(address.Hostname())
}

// providerKeys keeps a provider's public keys. While the provider is away, the last ones serve.
//
// The library fetches and reads the keys, but does not choose when: its own client fetches before
// it returns, and lets a request that is given up abort the one fetch that its rate limit allows.
type providerKeys struct {
	address  string
	client   *http.Client
	current  atomic.Pointer[keyfunc.Keyfunc] // nil until a fetch has succeeded
	onDemand rate.Sometimes

	fetching        sync.Mutex // so that an older answer cannot replace a newer one
	warning, noKeys wait.ThrottledWarning
}

func newProviderKeys(provider Provider, logger zerolog.Logger) *providerKeys {
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: provider.TLS, DisableKeepAlives: true}
	return &providerKeys{
		address:  provider.KeysURL,
		client:   &http.Client{Transport: transport, CheckRedirect: checkRedirect},
		onDemand: rate.Sometimes{Interval: fetchSpacing},
		warning:  wait.ThrottledWarning{Logger: logger, Message: "the keys at API_JWKS_URL cannot be fetched; the last ones serve, and packing goes on"},
		noKeys:   wait.ThrottledWarning{Logger: logger, Message: "API_JWKS_URL lists no keys, so the provider's tokens are refused"},
	}
}

func checkRedirect(next *http.Request, earlier []*http.Request) error {
	const maxRedirects = 3
	if len(earlier) > maxRedirects || next.URL.Scheme != earlier[0].URL.Scheme || !IsSafeKeysURL(next.URL) {
		return errors.New("it redirects too often, or away from https: give the address at which the keys are")
	}
	return nil
}

func (p *providerKeys) renewUntilDone(ctx context.Context) {
	for ctx.Err() == nil {
		pause := renewEvery
		renewed := p.renew(ctx)
		if !renewed {
			pause = fetchSpacing
		}
		_ = wait.Sleep(ctx, pause) // the loop's condition sees its error
	}
}

func (p *providerKeys) renew(ctx context.Context) (renewed bool) {
	p.fetching.Lock()
	defer p.fetching.Unlock()
	keys, err := p.fetch(ctx)
	switch {
	case err == nil:
		p.current.Store(&keys)
		p.warning.Clear()
	case ctx.Err() == nil:
		p.warning.Log(err)
	}
	return err == nil
}

func (p *providerKeys) fetch(ctx context.Context) (keyfunc.Keyfunc, error) {
	storage, err := jwkset.NewStorageFromHTTP(p.address, jwkset.HTTPClientStorageOptions{
		Client: p.client, Ctx: ctx, HTTPTimeout: fetchTimeout,
		ValidateOptions: jwkset.JWKValidateOptions{SkipAll: true}, // or one key's odd thumbprint would void them all
	})
	if err != nil {
		return nil, err
	}
	listed, err := storage.KeyReadAll(ctx)
	if err == nil && len(listed) == 0 { // it may have withdrawn them all, so the last keys must not serve on
		p.noKeys.Log(errors.New("give the address that is the jwks_uri of the provider's OpenID configuration"))
	}
	return keyfunc.New(keyfunc.Options{Storage: storage, UseWhitelist: []jwkset.USE{"", jwkset.UseSig}})
}

// find returns the key that a token names. If that is unknown, it may be new, so find asks the provider, but seldom.
func (p *providerKeys) find(ctx context.Context, token *jwt.Token) (key any, err error) {
	key, err = p.findKnown(token)
	if err == nil {
		return key, nil
	}
	p.onDemand.Do(func() { p.renew(context.WithoutCancel(ctx)) }) // other callers wait for it meanwhile
	return p.findKnown(token)
}

func (p *providerKeys) findKnown(token *jwt.Token) (any, error) {
	keys := p.current.Load()
	if keys == nil {
		return nil, ErrNoKeys
	}
	key, err := (*keys).Keyfunc(token)
	if err != nil {
		return nil, errUnknownKey
	}
	return key, nil
}
