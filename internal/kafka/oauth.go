package kafka

import (
	"context"
	"crypto/tls"
	"fmt"
	"strings"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/sasl"
)

// OAuth says how to log in by OAUTHBEARER: with Token, or else with a token that the
// endpoint at TokenURL gives for the client's credentials.
type OAuth struct {
	Token string

	TokenURL               string
	ClientID, ClientSecret string
	Scopes                 []string
	TLS                    *tls.Config // for the endpoint

	Extensions []string // name=value, sent to the broker beside the token
}

// OAuthBearer returns the SASL mechanism of RFC 7628. It calls settings for each login, so
// they may change. No error of the mechanism quotes a token, a secret or the endpoint's answer.
func OAuthBearer(settings func() OAuth) sasl.Mechanism { return &oauthBearer{settings: settings} }

type oauthBearer struct {
	bearerExchange

	settings func() OAuth
	tokens   tokenCache
}

func (o *oauthBearer) Start(ctx context.Context) (_ sasl.StateMachine, message []byte, err error) {
	settings := o.settings()
	token := settings.Token
	if token == "" {
		token, err = o.tokens.get(ctx, settings)
		if err != nil {
			return nil, nil, err
		}
	}
	return o, bearerMessage(token, settings.Extensions), nil
}

// bearerExchange is the part of OAUTHBEARER that is the same for every kind of token.
type bearerExchange struct{}

func (bearerExchange) Name() string { return "OAUTHBEARER" }

func bearerMessage(token string, extensions []string) []byte {
	message := fmt.Appendf(nil, "n,,\x01auth=Bearer %s\x01", token)
	for _, extension := range extensions {
		message = fmt.Appendf(message, "%s\x01", extension)
	}
	return append(message, 1)
}

// Next takes the broker's answer, which is empty if it accepts the token.
func (bearerExchange) Next(_ context.Context, challenge []byte) (done bool, response []byte, err error) {
	if len(challenge) > 0 {
		return false, nil, kafkago.SASLAuthenticationFailed
	}
	return true, nil, nil
}

// rejected is called when a broker has refused a token. It returns what an operator should check.
func (o *oauthBearer) rejected() (cure string) {
	if o.settings().Token != "" {
		return "check that KAFKA_OAUTH_TOKEN has not expired, and is for this cluster"
	}
	o.tokens.renewSoon()
	return "check KAFKA_OAUTH_SCOPE and KAFKA_OAUTH_EXTENSIONS, and that the brokers trust the issuer at KAFKA_OAUTH_TOKEN_URL"
}

// IsBearerToken reports whether the text can be sent as a token: it is printable ASCII with no space.
func IsBearerToken(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return r <= ' ' || r > '~' })
}
