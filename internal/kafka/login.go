package kafka

import (
	"context"
	"errors"
	"strings"
	"time"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/saslauthenticate"
	"github.com/segmentio/kafka-go/protocol/saslhandshake"

	"github.com/stowage/stowage/internal/loopback"
)

var errCleartext = errors.New("the login would send a secret in the clear")

// Mechanism names the login as KAFKA_SASL_MECHANISM does. There must be one.
func (c Config) Mechanism() string {
	if c.usesIAM() {
		return MechanismIAM
	}
	return c.SASL.Name()
}

func (c Config) usesIAM() bool {
	_, ok := c.SASL.(*iam)
	return ok
}

// CheckCleartext returns an [ErrDenied] if logging in to that broker would let the network read a password or a token.
// SCRAM sends neither.
func (c Config) CheckCleartext(address string) error {
	sendsSecret := c.SASL != nil && !strings.HasPrefix(c.SASL.Name(), "SCRAM-")
	if !sendsSecret || c.TLS != nil || c.AllowCleartext || loopback.Address(address) {
		return nil
	}
	return denied(errCleartext, "KAFKA_SASL_MECHANISM is %s, which would send its secret in the clear to Kafka at %s: "+
		"set KAFKA_TLS=true and use a TLS listener, or set KAFKA_ALLOW_CLEARTEXT=true if nobody can read that network", c.Mechanism(), address)
}

// login runs the SASL exchange on a new connection. If the broker will end the session, the
// connection is marked as unusable from shortly before that.
func (c *Client) login(ctx context.Context, cn *conn) error {
	mechanism := c.config.SASL
	if mechanism == nil {
		return nil
	}
	began := time.Now()
	offer, err := roundTrip[*saslhandshake.Response](cn, &saslhandshake.Request{Mechanism: mechanism.Name()})
	if err != nil {
		return c.explainLostConnection(cn, err)
	}
	if code := kafkago.Error(offer.ErrorCode); code == kafkago.UnsupportedSASLMechanism {
		return denied(code, "Kafka at %s does not offer %s: set KAFKA_SASL_MECHANISM to one of %q, or use another listener's port",
			cn.address, c.config.Mechanism(), strings.Join(offer.Mechanisms, ", "))
	} else if code != 0 {
		return denied(code, "Kafka at %s takes no login: unset KAFKA_SASL_MECHANISM, or use the port of its SASL listener", cn.address)
	}
	session, proof, err := mechanism.Start(ctx)
	if errors.Is(err, errNoToken) {
		return err
	}
	for done := false; err == nil && !done; {
		var answer *saslauthenticate.Response
		answer, err = roundTrip[*saslauthenticate.Response](cn, &saslauthenticate.Request{AuthBytes: proof})
		if err != nil {
			return c.explainLostConnection(cn, err)
		}
		if answer.ErrorCode != 0 {
			return c.loginRejected(cn, answer.ErrorMessage)
		}
		if lifetime := time.Duration(answer.SessionLifetimeMs) * time.Millisecond; lifetime > 0 {
			cn.unusableAt = began.Add(lifetime * 3 / 4)
		}
		done, proof, err = session.Next(ctx, answer.AuthBytes)
	}
	if err != nil {
		return c.loginRejected(cn, "")
	}
	return nil
}

// loginRejected leaves out the broker's and the mechanism's messages, which could quote a secret.
func (c *Client) loginRejected(cn *conn, reason string) error {
	if login, ok := c.config.SASL.(*iam); ok {
		return login.rejected(cn.address, reason)
	}
	cure := "check KAFKA_SASL_USERNAME and KAFKA_SASL_PASSWORD"
	if oauth, ok := c.config.SASL.(*oauthBearer); ok {
		cure = oauth.rejected()
	}
	return denied(kafkago.SASLAuthenticationFailed, "Kafka at %s rejected the %s login: %s", cn.address, c.config.SASL.Name(), cure)
}
