package access

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/rs/zerolog"
)

// clockSkew is how far an issuer's clock may be ahead, for the claim nbf. It does not lengthen a token's life.
const clockSkew = time.Minute

// Config says which tokens are accepted.
type Config struct {
	Token    string // API_TOKEN, which reads every tenant
	Secret   string // signs tokens with HS256
	Provider Provider
}

// AcceptsJWT reports whether any token can have a scope beyond Read.
func (c Config) AcceptsJWT() bool { return c.Secret != "" || c.Provider.KeysURL != "" }

// NeedsToken reports whether any token is accepted, and so whether a request must have one.
func (c Config) NeedsToken() bool { return c.Token != "" || c.AcceptsJWT() }

// algorithms returns those that a token may be signed with. It is never nil, which the parser takes for all.
func (c Config) algorithms() []string {
	names := []string{}
	if c.Secret != "" {
		names = append(names, jwt.SigningMethodHS256.Name)
	}
	if c.Provider.KeysURL != "" {
		names = append(names, "RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA")
	}
	return names
}

// Verifier checks tokens. It is safe for concurrent use.
//
// A token's algorithm chooses its source: HS256 is checked only against the secret, and every other only against the
// provider's public keys. So a public key can never stand in for a secret.
type Verifier struct {
	config       Config
	parser       *jwt.Parser
	keys         *providerKeys
	fromProvider *jwt.Validator
}

// NewVerifier does no I/O.
func NewVerifier(config Config, logger zerolog.Logger) *Verifier {
	provider, skew := config.Provider, jwt.WithLeeway(clockSkew)
	return &Verifier{
		config:       config,
		parser:       jwt.NewParser(jwt.WithValidMethods(config.algorithms()), jwt.WithExpirationRequired(), skew),
		keys:         newProviderKeys(provider, logger),
		fromProvider: jwt.NewValidator(jwt.WithIssuer(provider.Issuer), jwt.WithAudience(provider.Audience), skew),
	}
}

// RenewKeys keeps the provider's keys fresh until ctx ends. With no provider it returns at once.
func (v *Verifier) RenewKeys(ctx context.Context) {
	if v.config.Provider.KeysURL != "" {
		v.keys.renewUntilDone(ctx)
	}
}

// Verify returns whom a token stands for. An error's text is fit for whoever sent the token, and may wrap [ErrNoKeys].
func (v *Verifier) Verify(ctx context.Context, token string) (Caller, error) {
	switch {
	case token == "":
		return Caller{}, errors.New("the token is missing")
	case v.isAPIToken(token):
		return Caller{Subject: "API_TOKEN", Tenant: AllTenants, Scopes: []Scope{Read}}, nil
	case !v.config.AcceptsJWT():
		return Caller{}, errors.New("the token is not the value of API_TOKEN")
	}
	var said claims
	parsed, err := v.parser.ParseWithClaims(token, &said, func(t *jwt.Token) (any, error) { return v.key(ctx, t) })
	if err == nil && parsed.Method != jwt.SigningMethodHS256 {
		err = v.fromProvider.Validate(&said)
	}
	switch {
	case err != nil:
		return Caller{}, err
	case !time.Now().Before(said.ExpiresAt.Time):
		return Caller{}, jwt.ErrTokenExpired
	}
	return said.caller(), nil
}

func (v *Verifier) key(ctx context.Context, token *jwt.Token) (any, error) {
	if token.Method == jwt.SigningMethodHS256 {
		return []byte(v.config.Secret), nil
	}
	return v.keys.find(ctx, token)
}

// isAPIToken compares hashes, which takes a time that gives away neither API_TOKEN nor its length.
func (v *Verifier) isAPIToken(token string) bool {
	want, got := sha256.Sum256([]byte(strings.TrimSpace(v.config.Token))), sha256.Sum256([]byte(token))
	return subtle.ConstantTimeCompare(want[:], got[:]) == 1
}
