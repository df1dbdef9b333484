package config

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/stowage/stowage/internal/service/access"
)

// minSecretBytes is the least that RFC 7518 allows for HS256. Whoever has one token can guess at the secret offline.
const minSecretBytes = 32

type accessVariables struct {
	Token     string `env:"API_TOKEN"`
	Secret    string `env:"API_JWT_SECRET"`
	KeysURL   string `env:"API_JWKS_URL"`
	Authority string `env:"API_JWKS_TLS_CA"`
	Issuer    string `env:"API_JWT_ISSUER"`
	Audience  string `env:"API_JWT_AUDIENCE"`
}

// LoadSecret reads API_JWT_SECRET, which must be set, from environ, or from the process's environment if that is nil.
func LoadSecret(environ map[string]string) (string, error) {
	secret, err := lookup(orProcessEnviron(environ), "API_JWT_SECRET")
	switch {
	case err != nil:
		return "", err
	case secret == "":
		return "", errors.New("API_JWT_SECRET is not set: give it the value that the consumer has, such as one from `openssl rand -hex 32`")
	}
	return secret, checkSecret(secret)
}

func checkSecret(secret string) error {
	if secret != "" && len(secret) < minSecretBytes {
		return fmt.Errorf("API_JWT_SECRET is short enough to be guessed: give at least %d bytes, such as from `openssl rand -hex 32`", minSecretBytes)
	}
	return nil
}

func loadAccess(environ map[string]string) (access.Config, error) {
	v, err := parse[accessVariables](environ)
	if err != nil {
		return access.Config{}, err
	}
	provider, err := v.provider()
	problems := []error{err, checkSecret(v.Secret)}
	if v.Secret != "" && strings.TrimSpace(v.Secret) == strings.TrimSpace(v.Token) {
		problems = append(problems, errors.New("API_JWT_SECRET is the same as API_TOKEN, so whoever may read could sign any token: give it a value of its own"))
	}
	return access.Config{Token: v.Token, Secret: v.Secret, Provider: provider}, errors.Join(problems...)
}

func (v accessVariables) provider() (provider access.Provider, err error) {
	provider = access.Provider{KeysURL: v.KeysURL, Issuer: v.Issuer, Audience: v.Audience}
	address, unreadable := url.ParseRequestURI(v.KeysURL)
	switch {
	case v.KeysURL+v.Issuer+v.Audience+v.Authority == "":
	case v.KeysURL == "":
		err = errors.New("API_JWT_ISSUER, API_JWT_AUDIENCE and API_JWKS_TLS_CA apply only to an identity provider's tokens: set API_JWKS_URL, or unset them")
	case unreadable != nil || address.User != nil || !access.IsSafeKeysURL(address):
		err = errors.New("API_JWKS_URL cannot be used: write it like https://host/path, with no login in it; http:// is only for a loopback address")
	case v.Issuer == "" || v.Audience == "":
		err = errors.New("API_JWKS_URL needs API_JWT_ISSUER and API_JWT_AUDIENCE, or tokens that are meant for other services would be accepted: set both")
	default:
		provider.TLS, err = loadTLS("API_JWKS_TLS", v.Authority, "", "")
	}
	return provider, err
}

type serverTLSVariables struct {
	Certificate string `env:"HTTP_TLS_CERT"`
	Key         string `env:"HTTP_TLS_KEY"`
}

// loadServerTLS returns nil for plain HTTP, or else a configuration that reads the certificate for each new connection.
func loadServerTLS(environ map[string]string) (*tls.Config, error) {
	v, err := parse[serverTLSVariables](environ)
	switch {
	case err != nil || v == serverTLSVariables{}:
		return nil, err
	case v.Certificate == "" || v.Key == "":
		return nil, errors.New("only one of HTTP_TLS_CERT and HTTP_TLS_KEY is set: set both")
	}
	current, err := reloadingVariables(environ, func(v serverTLSVariables) (*tls.Certificate, error) {
		return loadKeyPair("HTTP_TLS", v.Certificate, v.Key)
	})
	if err != nil {
		return nil, err
	}
	certificate := func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return current(), nil }
	return &tls.Config{MinVersion: tls.VersionTLS12, GetCertificate: certificate}, nil
}
