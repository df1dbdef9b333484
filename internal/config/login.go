package config

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strings"

	"github.com/segmentio/kafka-go/sasl"
	"github.com/segmentio/kafka-go/sasl/plain"
	"github.com/segmentio/kafka-go/sasl/scram"

	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/loopback"
)

type saslVariables struct {
	Mechanism string `env:"KAFKA_SASL_MECHANISM"`
	Username  string `env:"KAFKA_SASL_USERNAME"`
	Password  string `env:"KAFKA_SASL_PASSWORD"`
}

// mechanism returns nil for no login. Each login reads the variables' files again.
func (v saslVariables) mechanism(environ map[string]string) (sasl.Mechanism, error) {
	const choices = "PLAIN, SCRAM-SHA-256, SCRAM-SHA-512, OAUTHBEARER or AWS_MSK_IAM"
	hasPassword := v.Username != "" || v.Password != ""
	switch name := strings.ToUpper(v.Mechanism); name {
	case "":
		if hasPassword {
			return nil, errors.New("KAFKA_SASL_MECHANISM is not set, but a username or password is: set it to PLAIN, SCRAM-SHA-256 or SCRAM-SHA-512")
		}
		return nil, nil
	case "OAUTHBEARER", kafka.MechanismIAM:
		if hasPassword {
			return nil, fmt.Errorf("KAFKA_SASL_MECHANISM is %s, which takes no KAFKA_SASL_USERNAME or KAFKA_SASL_PASSWORD: unset them", name)
		}
		if name == kafka.MechanismIAM {
			return iamMechanism(environ)
		}
		settings, err := reloadingVariables(environ, oauthVariables.settings)
		return kafka.OAuthBearer(settings), err
	case "PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512":
		current, err := reloadingVariables(environ, func(v saslVariables) (sasl.Mechanism, error) { return v.passwordMechanism(name) })
		return reloadingMechanism{name, current}, err
	}
	return nil, fmt.Errorf("KAFKA_SASL_MECHANISM is %q: give %s", v.Mechanism, choices)
}

func (v saslVariables) passwordMechanism(name string) (sasl.Mechanism, error) {
	if v.Username == "" || v.Password == "" {
		return nil, errors.New("KAFKA_SASL_MECHANISM is set: set KAFKA_SASL_USERNAME and KAFKA_SASL_PASSWORD too")
	}
	if name == "PLAIN" {
		return plain.Mechanism{Username: v.Username, Password: v.Password}, nil
	}
	hash := scram.SHA256
	if name == "SCRAM-SHA-512" {
		hash = scram.SHA512
	}
	mechanism, err := scram.Mechanism(hash, v.Username, v.Password)
	if err != nil { // its text quotes the password
		return nil, errors.New("KAFKA_SASL_USERNAME or KAFKA_SASL_PASSWORD holds a character that SCRAM forbids, such as a line break")
	}
	return mechanism, nil
}

// reloadingMechanism starts each login with the current username and password.
type reloadingMechanism struct {
	name    string
	current func() sasl.Mechanism
}

func (m reloadingMechanism) Name() string { return m.name }

func (m reloadingMechanism) Start(ctx context.Context) (sasl.StateMachine, []byte, error) {
	return m.current().Start(ctx)
}

// iamVariables are read only under AWS_MSK_IAM. AWS's SDK reads its other variables itself.
type iamVariables struct {
	Region string `env:"AWS_REGION"`
}

var awsRegion = regexp.MustCompile(`^[a-z]+(-[a-z]+)+-\d+$`)

func iamMechanism(environ map[string]string) (sasl.Mechanism, error) {
	v, err := parse[iamVariables](environ)
	switch {
	case err != nil:
		return nil, err
	case v.Region == "":
		return nil, errors.New("KAFKA_SASL_MECHANISM is AWS_MSK_IAM: set AWS_REGION to the cluster's region, such as eu-west-1")
	case !awsRegion.MatchString(v.Region):
		return nil, errors.New("AWS_REGION names no region: write it like eu-west-1")
	}
	return kafka.IAM(v.Region), nil
}

// oauthVariables are read only under OAUTHBEARER.
type oauthVariables struct {
	Token          string   `env:"KAFKA_OAUTH_TOKEN"`
	TokenURL       string   `env:"KAFKA_OAUTH_TOKEN_URL"`
	ClientID       string   `env:"KAFKA_OAUTH_CLIENT_ID"`
	ClientSecret   string   `env:"KAFKA_OAUTH_CLIENT_SECRET"`
	Scope          string   `env:"KAFKA_OAUTH_SCOPE"`
	Authority      string   `env:"KAFKA_OAUTH_TLS_CA"`
	Extensions     []string `env:"KAFKA_OAUTH_EXTENSIONS"`
	AllowCleartext bool     `env:"KAFKA_OAUTH_ALLOW_CLEARTEXT"`
}

// saslExtension is RFC 7628's form of a key and its value.
var saslExtension = regexp.MustCompile(`^[A-Za-z]+=[ -~]+$`)

func (v oauthVariables) settings() (settings kafka.OAuth, err error) {
	settings = kafka.OAuth{
		Token: strings.TrimSpace(v.Token), TokenURL: v.TokenURL, ClientID: v.ClientID, ClientSecret: v.ClientSecret, Scopes: strings.Fields(v.Scope),
	}
	for _, extension := range v.Extensions {
		extension = strings.TrimSpace(extension)
		if !saslExtension.MatchString(extension) || strings.HasPrefix(extension, "auth=") {
			return settings, errors.New("KAFKA_OAUTH_EXTENSIONS cannot be read: give name=value, with commas between several, and only letters in a name other than auth")
		}
		settings.Extensions = append(settings.Extensions, extension)
	}
	endpoint, unreadable := url.Parse(v.TokenURL)
	switch {
	case v.Token != "" && v.TokenURL+v.ClientID+v.ClientSecret != "":
		err = errors.New("KAFKA_OAUTH_TOKEN is set beside KAFKA_OAUTH_TOKEN_URL or a client's id or secret: give either a token or an endpoint")
	case v.Token != "" && !kafka.IsBearerToken(settings.Token):
		err = errors.New(`KAFKA_OAUTH_TOKEN holds a space or an unprintable character: give the token alone, without "Bearer"`)
	case v.Token != "":
	case v.TokenURL == "" || v.ClientID == "" || v.ClientSecret == "":
		err = errors.New("KAFKA_SASL_MECHANISM is OAUTHBEARER: set KAFKA_OAUTH_TOKEN_URL, KAFKA_OAUTH_CLIENT_ID and KAFKA_OAUTH_CLIENT_SECRET, or else KAFKA_OAUTH_TOKEN_FILE")
	case unreadable != nil || endpoint.Scheme != "https" && endpoint.Scheme != "http" || endpoint.Host == "" || endpoint.User != nil:
		err = errors.New("KAFKA_OAUTH_TOKEN_URL cannot be used: write it like https://host/path, with no login in it")
	case endpoint.Scheme == "http" && !loopback.Host(endpoint.Hostname()) && !v.AllowCleartext:
		err = errors.New("KAFKA_OAUTH_TOKEN_URL starts with http://, so the client's secret and its tokens would go in the clear: " +
			"use https://, or set KAFKA_OAUTH_ALLOW_CLEARTEXT=true if nobody can read that network")
	default:
		settings.TLS, err = loadTLS("KAFKA_OAUTH_TLS", v.Authority, "", "")
	}
	return settings, err
}
