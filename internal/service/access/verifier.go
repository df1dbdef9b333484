package access

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"strings"

	"github.com/golang-jwt/jwt/v5"
)

// Config says which tokens are accepted.
type Config struct {
	Token  string // API_TOKEN, which reads every tenant
	Secret string // signs tokens with HS256
}

// AcceptsJWT reports whether any token can have a scope beyond Read.
func (c Config) AcceptsJWT() bool { return c.Secret != "" }

// NeedsToken reports whether any token is accepted, and so whether a request must have one.
func (c Config) NeedsToken() bool { return c.Token != "" || c.AcceptsJWT() }

// Verifier checks tokens. It is safe for concurrent use.
type Verifier struct {
	config Config
}

// NewVerifier does no I/O.
func NewVerifier(config Config) *Verifier { return &Verifier{config: config} }

// Verify returns whom a token stands for. An error's text is fit for whoever sent the token.
func (v *Verifier) Verify(_ context.Context, token string) (Caller, error) {
	switch {
	case token == "":
		return Caller{}, errors.New("the token is missing")
	case v.isAPIToken(token):
		return Caller{Subject: "API_TOKEN", Tenant: AllTenants, Scopes: []Scope{Read}}, nil
	case !v.config.AcceptsJWT():
		return Caller{}, errors.New("the token is not the value of API_TOKEN")
	}
	var said claims
	secret := func(*jwt.Token) (any, error) { return []byte(v.config.Secret), nil }
	_, err := jwt.ParseWithClaims(token, &said, secret, jwt.WithValidMethods([]string{"HS256"}), jwt.WithExpirationRequired())
	if err != nil {
		return Caller{}, err
	}
	return said.caller(), nil
}

// isAPIToken compares hashes, which takes a time that gives away neither API_TOKEN nor its length.
func (v *Verifier) isAPIToken(token string) bool {
	want, got := sha256.Sum256([]byte(strings.TrimSpace(v.config.Token))), sha256.Sum256([]byte(token))
	return subtle.ConstantTimeCompare(want[:], got[:]) == 1
}
