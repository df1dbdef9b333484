package config

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/caarlos0/env/v11"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/state"
)

func environOf(variables ...string) map[string]string { return env.ToMap(variables) }

func fileWith(t *testing.T, contents string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "value")
	if err := os.WriteFile(path, []byte(contents), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func mustLoad(t *testing.T, variables ...string) Consumer {
	t.Helper()
	settings, err := LoadConsumer(environOf(variables...))
	if err != nil {
		t.Fatal(err)
	}
	return settings
}

// firstMessage returns what a new login sends to the broker first.
func firstMessage(t *testing.T, settings Consumer) string {
	t.Helper()
	_, message, err := settings.Broker.SASL.Start(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return string(message)
}

func TestEachLoginReadsItsFileAgain(t *testing.T) {
	for variable, test := range map[string]struct{ with, message string }{
		"KAFKA_SASL_PASSWORD_FILE": {"KAFKA_SASL_MECHANISM=PLAIN KAFKA_SASL_USERNAME=ops", "\x00ops\x00%s"},
		"KAFKA_OAUTH_TOKEN_FILE":   {"KAFKA_SASL_MECHANISM=oauthbearer KAFKA_OAUTH_EXTENSIONS=cluster=c-1,pool=p", "n,,\x01auth=Bearer %s\x01cluster=c-1\x01pool=p\x01\x01"},
	} {
		file := fileWith(t, "first\n")
		settings := mustLoad(t, append(strings.Fields(test.with), variable+"="+file)...)
		// An empty file is one that is being written.
		for _, step := range [][2]string{{"first\n", "first"}, {"second\n", "second"}, {"", "second"}, {"third", "third"}} {
			if err := os.WriteFile(file, []byte(step[0]), 0o600); err != nil {
				t.Fatal(err)
			}
			if got, want := firstMessage(t, settings), fmt.Sprintf(test.message, step[1]); got != want {
				t.Errorf("with %q in %s it sends %q, want %q", step[0], variable, got, want)
			}
		}
	}
}

func TestDefaults(t *testing.T) {
	t.Setenv("KAFKA_GROUP", "not read when an environment is given")
	want := Consumer{
		Kafka: Kafka{
			Broker: kafka.Config{Brokers: []string{"localhost:9092"}}, Prefix: "stowage", Group: "stowage",
			Topics:         Topics{"stowage.items", "stowage.placements", "stowage.bins-closed", "stowage.rejected", "stowage.checkpoints"},
			SessionTimeout: 10 * time.Second, Partitions: 12,
		},
		Redis:         Redis{URL: "redis://localhost:6379/0"},
		Defaults:      state.Defaults{Settings: event.DefaultSettings(), DedupeWindow: 250_000},
		HTTPAddr:      "127.0.0.1:8080",
		FailoverAfter: 500 * time.Millisecond,
		UpgradeAfter:  time.Hour,
	}
	for _, got := range []Consumer{mustLoad(t), mustLoad(t, "PARTITIONS=", "PACK_CAPACITY=", "KAFKA_TLS=", "PACK_SERVICE_PORT=80", "PACK_PORT=tcp://pack")} {
		if !reflect.DeepEqual(got, want) {
			t.Errorf("got  %+v\nwant %+v", got, want)
		}
	}
}

func TestVariablesAreRead(t *testing.T) {
	got := mustLoad(t, "KAFKA_BROKERS=a:1, b,[::1]:3,", "TOPIC_PREFIX=parcels", "TOPIC_REJECTED=dead", "KAFKA_TLS=true", "KAFKA_COMPRESSION=snappy",
		"KAFKA_SASL_MECHANISM=plain", "KAFKA_SASL_USERNAME=ops", "KAFKA_SASL_PASSWORD_FILE="+fileWith(t, " two words \r\n"),
		"API_TOKEN_FILE="+fileWith(t, "token\n"), "PACK_CAPACITY=30", "PACK_MAX_AGE=15m", "DEDUPE_WINDOW=0", "REPLICATION_FACTOR=-1")
	for _, pair := range [][2]any{
		{got.Broker.Brokers, []string{"a:1", "b:9092", "[::1]:3"}},
		{got.Topics, Topics{"parcels.items", "parcels.placements", "parcels.bins-closed", "dead", "parcels.checkpoints"}},
		{got.Group, "parcels"},
		{got.Broker.TLS != nil, true},
		{got.Broker.Snappy, true},
		{firstMessage(t, got), "\x00ops\x00 two words "},
		{got.Access.Token, "token"},
		{got.Defaults.Settings.Capacity, 30 * event.Unit},
		{got.Defaults.Settings.MaxAge.String(), "15m"},
		{got.Defaults.DedupeWindow, 0},
		{got.ReplicationFactor, int16(-1)},
	} {
		if !reflect.DeepEqual(pair[0], pair[1]) {
			t.Errorf("got %v, want %v", pair[0], pair[1])
		}
	}
}

func TestErrorsNameTheVariableAndNoSecret(t *testing.T) {
	const secret = "hunter2"
	const iam = "KAFKA_SASL_MECHANISM=aws_msk_iam"
	const oauth, client, clientSecret = "KAFKA_SASL_MECHANISM=OAUTHBEARER", "KAFKA_OAUTH_CLIENT_ID=ops", "KAFKA_OAUTH_CLIENT_SECRET=" + secret
	for _, variables := range [][]string{ // the first is the one to name
		{"KAFKA_BROKERS=,"},
		{"KAFKA_BROKERS=host:port"},
		{"KAFKA_BROKERS=a:1 b:2"},
		{"KAFKA_BROKERS=sasl://ops:" + secret + "@host:9092"},
		{"TOPIC_PREFIX=two words"},
		{"TOPIC_ITEMS=.."},
		{"TOPIC_REJECTED=stowage.items"},
		{"KAFKA_SESSION_TIMEOUT=10000"},
		{"KAFKA_SESSION_TIMEOUT=-1s"},
		{"FAILOVER_AFTER=500"},
		{"FAILOVER_AFTER=0"},
		{"FAILOVER_AFTER=2m"},
		{"UPGRADE_AFTER=off"},
		{"UPGRADE_AFTER=-1s"},
		{"UPGRADE_AFTER=60"},
		{"KAFKA_COMPRESSION=gzip"},
		{"PARTITIONS=0"},
		{"PARTITIONS=twelve"},
		{"REPLICATION_FACTOR=99999"},
		{"REPLICATION_FACTOR=-2"},
		{"DEDUPE_WINDOW=-1"},
		{"HTTP_ADDR=8080"},
		{"PACK_CAPACITY=0"},
		{"PACK_CAPACTY=30"},
		{"PACK_ALGORITHM=worst-fit"},
		{"PACK_MAX_OPEN_BINS=10"},
		{"REDIS_URL=http://:" + secret + "@host"},
		{"KAFKA_TLS=yes"},
		{"KAFKA_TLS=false", "KAFKA_TLS_CA=ca.pem"},
		{"KAFKA_TLS_CA=" + fileWith(t, secret)},
		{"KAFKA_TLS_CERT=cert.pem"},
		{"KAFKA_TLS_KEY=" + secret, "KAFKA_TLS_CERT=" + fileWith(t, "")},
		{"KAFKA_TLS_KEY=-----BEGIN " + secret, "KAFKA_TLS_CERT=" + fileWith(t, "")},
		{"KAFKA_SASL_MECHANISM=GSSAPI"},
		{"KAFKA_SASL_MECHANISM=", "KAFKA_SASL_PASSWORD=" + secret},
		{"KAFKA_SASL_USERNAME=", "KAFKA_SASL_MECHANISM=PLAIN", "KAFKA_SASL_PASSWORD=" + secret},
		{"KAFKA_SASL_PASSWORD=" + secret + "\a", "KAFKA_SASL_MECHANISM=SCRAM-SHA-512", "KAFKA_SASL_USERNAME=ops"},
		{"KAFKA_SASL_PASSWORD_FILE=" + secret},
		{oauth},
		{"KAFKA_SASL_PASSWORD=" + secret, oauth, "KAFKA_OAUTH_TOKEN=" + secret},
		{"KAFKA_OAUTH_TOKEN=Bearer " + secret, oauth},
		{"KAFKA_OAUTH_TOKEN= ", oauth},
		{"KAFKA_OAUTH_TOKEN=" + secret, oauth, "KAFKA_OAUTH_TOKEN_URL=https://127.0.0.1"},
		{"KAFKA_OAUTH_TOKEN_FILE=" + secret, oauth},
		{"KAFKA_OAUTH_CLIENT_ID=", oauth, clientSecret, "KAFKA_OAUTH_TOKEN_URL=https://127.0.0.1"},
		{"KAFKA_OAUTH_TOKEN_URL=127.0.0.1/token", oauth, client, clientSecret},
		{"KAFKA_OAUTH_TOKEN_URL=https://ops:" + secret + "@127.0.0.1", oauth, client, clientSecret},
		{"KAFKA_OAUTH_TLS_CA=" + secret, oauth, client, clientSecret, "KAFKA_OAUTH_TOKEN_URL=https://127.0.0.1"},
		{"KAFKA_OAUTH_EXTENSIONS=" + secret, oauth, "KAFKA_OAUTH_TOKEN=" + secret},
		{"AWS_REGION=", iam},
		{"AWS_REGION=eu-west-1a", iam},
		{"AWS_REGION=" + secret, iam},
		{"KAFKA_SASL_PASSWORD=" + secret, iam, "AWS_REGION=eu-west-1"},
		{"ADMIT_TENANTS=known"},
		{"API_JWT_SECRET=" + secret},
		{"API_JWT_SECRET=" + strings.Repeat(secret, 5), "API_TOKEN=" + strings.Repeat(secret, 5)},
		{"API_JWKS_URL=http://id.example/keys", "API_JWT_ISSUER=id", "API_JWT_AUDIENCE=stowage"},
		{"API_JWKS_URL=https://ops:" + secret + "@127.0.0.1/keys", "API_JWT_ISSUER=id", "API_JWT_AUDIENCE=stowage"},
		{"API_JWT_ISSUER=", "API_JWKS_URL=https://127.0.0.1/keys", "API_JWT_AUDIENCE=stowage"},
		{"API_JWT_AUDIENCE=", "API_JWKS_URL=https://127.0.0.1/keys", "API_JWT_ISSUER=id"},
		{"API_JWT_AUDIENCE=stowage"},
		{"HTTP_TLS_CERT=" + secret},
		{"HTTP_TLS_KEY=" + secret, "HTTP_TLS_CERT=" + fileWith(t, "text")},
		{"API_TOKEN_FILE=" + fileWith(t, "\n")},
		{"API_TOKEN_FILE=" + fileWith(t, secret), "API_TOKEN=" + secret},
	} {
		name, _, _ := strings.Cut(variables[0], "=")
		_, err := LoadConsumer(environOf(variables...))
		if err == nil || !strings.Contains(err.Error(), name) || strings.Contains(err.Error(), secret) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%q gives: %v", variables, err)
		}
	}
}

func TestLogger(t *testing.T) {
	var out bytes.Buffer
	log := func(variables ...string) string {
		out.Reset()
		logger, err := NewLogger(environOf(variables...), &out)
		if err != nil {
			return err.Error()
		}
		logger.Debug().Msg("detail")
		logger.Info().Str("tenant", "a\x1b[2J\nb").Msg("news")
		return out.String()
	}
	var line struct {
		Message string
		Time    time.Time
	}
	if err := json.Unmarshal([]byte(log()), &line); err != nil || line.Message != "news" || line.Time.IsZero() {
		t.Errorf("by default it logs %s", out.String())
	}
	for variable, want := range map[string]string{
		"LOG_FORMAT=text": `^\d\d:\d\d:\d\d INF news tenant="a\\x1b\[2J\\nb"\n$`,
		"LOG_LEVEL=DEBUG": `detail`,
		"LOG_LEVEL=warn":  `^$`,
		"LOG_LEVEL=loud":  `^LOG_LEVEL is`,
		"LOG_FORMAT=xml":  `^LOG_FORMAT is`,
	} {
		if got := log(variable); !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("%s gives %q", variable, got)
		}
	}
}

func TestEveryVariableIsDocumented(t *testing.T) {
	var page []byte
	for _, name := range []string{"configuration.md", "settings.md"} {
		text, err := os.ReadFile("../../docs/" + name)
		if err != nil {
			t.Fatal(err)
		}
		page = append(page, text...)
	}
	fields, err := env.GetFieldParams(new(struct {
		Kafka    kafkaVariables
		OAuth    oauthVariables
		IAM      iamVariables
		Consumer consumerVariables
		Access   accessVariables
		TLS      serverTLSVariables
		Log      logVariables
	}))
	if err != nil {
		t.Fatal(err)
	}
	defaults := event.DefaultSettings()
	for _, name := range event.SettingNames() {
		fields = append(fields, env.FieldParams{Key: packPrefix + strings.ToUpper(name), DefaultValue: defaults.Get(name)})
	}
	for _, field := range fields {
		row := regexp.MustCompile("(?m)^\\|[^|]*`" + field.Key + "`[^|]*\\|[^|]*" + regexp.QuoteMeta(field.DefaultValue))
		if !row.Match(page) {
			t.Errorf("no row gives %s with its default, %q", field.Key, field.DefaultValue)
		}
	}
}
