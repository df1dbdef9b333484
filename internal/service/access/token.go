package access

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

// claims are what a token says.
type claims struct {
	jwt.RegisteredClaims

	Tenant string `json:"tenant"`
	Scope  string `json:"scope"`
}

// Validate is called by the parser, once the signature is known to be right.
func (c *claims) Validate() error {
	if c.Tenant == "" {
		return errors.New("the claim tenant is missing: give a name, or * for all")
	}
	return nil
}

// caller leaves out the scopes that are not Stowage's, such as a provider's openid.
func (c *claims) caller() Caller {
	words := strings.Fields(c.Scope)
	scopes := slices.DeleteFunc(Scopes(), func(scope Scope) bool { return !slices.Contains(words, string(scope)) })
	return Caller{Subject: c.Subject, Tenant: c.Tenant, Scopes: scopes, Expires: c.ExpiresAt.Time}
}

// Sign returns a token for a caller, which every consumer with the same secret accepts until it expires.
func Sign(secret string, caller Caller, expires time.Time) (string, error) {
	var words []string
	for _, scope := range caller.Scopes {
		words = append(words, string(scope))
	}
	registered := jwt.RegisteredClaims{Subject: caller.Subject, ExpiresAt: jwt.NewNumericDate(expires)}
	said := &claims{RegisteredClaims: registered, Tenant: caller.Tenant, Scope: strings.Join(words, " ")}
	return jwt.NewWithClaims(jwt.SigningMethodHS256, said).SignedString([]byte(secret))
}
