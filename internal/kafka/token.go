package kafka

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"slices"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"
)

// tokenCache keeps an endpoint's token, and asks for the next once half of its life has passed.
type tokenCache struct{ renewal[string] }

func (c *tokenCache) get(ctx context.Context, settings OAuth) (string, error) {
	return c.current(ctx, func(ctx context.Context) (lease[string], error) {
		token, err := requestToken(ctx, settings)
		if err != nil {
			return lease[string]{}, err
		}
		life := time.Until(token.Expiry) // a token of unknown life is not kept
		return lease[string]{token.AccessToken, life, life / 2}, nil
	}, noToken("has not answered yet: check KAFKA_OAUTH_TOKEN_URL, and that the server is healthy"))
}

// requestToken asks the endpoint by the client credentials grant. It follows no redirect,
// which could carry the secret to another host.
func requestToken(ctx context.Context, settings OAuth) (*oauth2.Token, error) {
	ctx = context.WithValue(ctx, oauth2.HTTPClient, &http.Client{
		Transport:     &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: settings.TLS, DisableKeepAlives: true},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	})
	grant := clientcredentials.Config{TokenURL: settings.TokenURL, ClientID: settings.ClientID, ClientSecret: settings.ClientSecret, Scopes: settings.Scopes}
	token, err := grant.Token(ctx)
	if err != nil {
		return nil, explainTokenFailure(err)
	}
	if !IsBearerToken(token.AccessToken) {
		return nil, noToken("gave a token with a space or an unprintable character: check KAFKA_OAUTH_TOKEN_URL")
	}
	return token, nil
}

// explainTokenFailure neither wraps nor quotes the library's error, which can hold the
// URL and all that the endpoint answered.
func explainTokenFailure(err error) error {
	if answer, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		status := answer.Response.StatusCode
		text := fmt.Sprint("HTTP ", status)
		if slices.Contains([]string{"invalid_request", "invalid_client", "invalid_grant", "unauthorized_client", "unsupported_grant_type", "invalid_scope"}, answer.ErrorCode) {
			text += ", " + answer.ErrorCode // one of RFC 6749's
		}
		if status >= http.StatusInternalServerError || status == http.StatusTooManyRequests || status == http.StatusRequestTimeout {
			return noToken("has failed (%s): check that the server is healthy", text)
		}
		return denied(errNoToken, "the OAuth token endpoint refused the request (%s): "+
			"check KAFKA_OAUTH_CLIENT_ID, KAFKA_OAUTH_CLIENT_SECRET, KAFKA_OAUTH_SCOPE and KAFKA_OAUTH_TOKEN_URL", text)
	}
	if untrusted, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return denied(errNoToken, "the certificate of the OAuth token endpoint is not trusted (%v): check KAFKA_OAUTH_TLS_CA and KAFKA_OAUTH_TOKEN_URL", untrusted.Err)
	}
	if op, ok := errors.AsType[*net.OpError](err); ok {
		return noToken("cannot be reached (%v): check KAFKA_OAUTH_TOKEN_URL, and that the server is running", op.Err)
	}
	return noToken("gave no token: check KAFKA_OAUTH_TOKEN_URL, and that the server is healthy")
}

func noToken(format string, args ...any) error {
	return &explainedError{"the OAuth token endpoint " + fmt.Sprintf(format, args...), []error{errNoToken}}
}
