package config

import (
	"net"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/alicebob/miniredis/v2"
	"github.com/alicebob/miniredis/v2/server"
	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/stowage/stowage/internal/kafka"
)

const loginSecret = "hunter2"

// Loading the variables connects to nothing.
func TestASecretGoesInTheClearOnlyToLoopback(t *testing.T) {
	const (
		password = " KAFKA_SASL_USERNAME=ops KAFKA_SASL_PASSWORD=" + loginSecret
		plain    = "KAFKA_SASL_MECHANISM=PLAIN" + password
		token    = "KAFKA_SASL_MECHANISM=OAUTHBEARER KAFKA_OAUTH_TOKEN=" + loginSecret
		endpoint = "KAFKA_SASL_MECHANISM=OAUTHBEARER KAFKA_OAUTH_CLIENT_ID=ops KAFKA_OAUTH_CLIENT_SECRET=" + loginSecret + " KAFKA_OAUTH_TOKEN_URL="
		iam      = "KAFKA_SASL_MECHANISM=AWS_MSK_IAM AWS_REGION=us-gov-west-1"
		remote   = " KAFKA_BROKERS=localhost,kafka.invalid"
	)
	for variables, allowedBy := range map[string]string{ // "" if nothing is refused
		plain:                              "",
		plain + remote:                     "KAFKA_ALLOW_CLEARTEXT",
		token + remote:                     "KAFKA_ALLOW_CLEARTEXT",
		plain + remote + " KAFKA_TLS=true": "",
		iam + remote:                       "KAFKA_ALLOW_CLEARTEXT",
		iam + remote + " KAFKA_TLS=true":   "",
		"KAFKA_SASL_MECHANISM=SCRAM-SHA-256" + password + remote: "",

		endpoint + "http://[::1]:8080/token":                                                         "",
		endpoint + "https://login.invalid":                                                           "",
		endpoint + "HTTP://login.invalid KAFKA_TLS=true":                                             "KAFKA_OAUTH_ALLOW_CLEARTEXT",
		endpoint + "http://login.invalid KAFKA_ALLOW_CLEARTEXT=true":                                 "KAFKA_OAUTH_ALLOW_CLEARTEXT",
		"REDIS_URL=redis://redis.invalid:6379/0":                                                     "",
		"REDIS_PASSWORD=" + loginSecret:                                                              "",
		"REDIS_URL=unix:///run/redis.sock REDIS_PASSWORD=" + loginSecret:                             "",
		"REDIS_URL=rediss://:" + loginSecret + "@redis.invalid":                                      "",
		"REDIS_URL=redis://:" + loginSecret + "@redis.invalid":                                       "REDIS_ALLOW_CLEARTEXT",
		"REDIS_URL=redis://redis.invalid REDIS_PASSWORD=" + loginSecret:                              "REDIS_ALLOW_CLEARTEXT",
		"REDIS_SENTINEL_MASTER=m REDIS_URL=redis://s.invalid?password=" + loginSecret:                "REDIS_ALLOW_CLEARTEXT",
		"REDIS_SENTINEL_MASTER=m REDIS_URL=redis://s.invalid REDIS_SENTINEL_PASSWORD=" + loginSecret: "REDIS_ALLOW_CLEARTEXT",
	} {
		if allowedBy == "" {
			mustLoad(t, strings.Fields(variables)...)
			continue
		}
		_, err := LoadConsumer(environOf(strings.Fields(variables)...))
		if err == nil || !strings.Contains(err.Error(), allowedBy+"=true") || strings.Contains(err.Error(), loginSecret) {
			t.Errorf("%s gives %v", variables, err)
		}
		mustLoad(t, append(strings.Fields(variables), allowedBy+"=true")...)
	}
}

// disguised is a loopback listener that gives its address as 0.0.0.0. That is not loopback
// by its name, and yet a connection to it comes to the listener and never leaves the machine.
type disguised struct {
	net.Listener

	accepted *atomic.Int32
}

func (d disguised) Addr() net.Addr {
	return &net.TCPAddr{IP: net.IPv4zero, Port: d.Listener.Addr().(*net.TCPAddr).Port}
}

func (d disguised) Accept() (net.Conn, error) {
	conn, err := d.Listener.Accept()
	d.accepted.Add(1)
	return conn, err
}

func TestABrokerThatMetadataNamesGetsNoPasswordInTheClear(t *testing.T) {
	var accepted atomic.Int32
	var seed string
	cluster, err := kfake.NewCluster(kfake.NumBrokers(1), kfake.EnableSASL(), kfake.Superuser("PLAIN", "ops", loginSecret),
		kfake.ListenFn(func(network, _ string) (net.Listener, error) {
			listener, err := new(net.ListenConfig).Listen(t.Context(), network, "127.0.0.1:0")
			if err == nil {
				seed = listener.Addr().String()
			}
			return disguised{listener, &accepted}, err
		}))
	if err != nil {
		t.Fatal(err)
	}
	defer cluster.Close()
	reach := func(allow string) error {
		settings := mustLoad(t, "KAFKA_BROKERS="+seed, "KAFKA_SASL_MECHANISM=PLAIN", "KAFKA_SASL_USERNAME=ops", "KAFKA_SASL_PASSWORD="+loginSecret, allow)
		client := kafka.New(settings.Broker)
		defer client.Close()
		_, err := client.Reach(t.Context())
		return err
	}
	if err := reach("KAFKA_ALLOW_CLEARTEXT=false"); err == nil || !strings.Contains(err.Error(), "in the clear to Kafka at 0.0.0.0") || accepted.Load() != 1 {
		t.Errorf("got %v after %d connections, want a refusal after the listed broker's", err, accepted.Load())
	}
	if err := reach("KAFKA_ALLOW_CLEARTEXT=true"); err != nil {
		t.Error(err)
	}
}

func TestAMasterThatASentinelNamesGetsNoPasswordInTheClear(t *testing.T) {
	master, sentinel := miniredis.RunT(t), miniredis.RunT(t)
	master.RequireAuth(loginSecret)
	err := sentinel.Server().Register("SENTINEL", func(peer *server.Peer, _ string, args []string) {
		if strings.EqualFold(args[0], "get-master-addr-by-name") {
			peer.WriteStrings([]string{"0.0.0.0", master.Port()}) // see disguised
		} else {
			peer.WriteLen(0)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	settings := Redis{URL: "redis://" + sentinel.Addr(), SentinelMaster: "m", Password: loginSecret}
	if err := settings.Check(t.Context()); err == nil || !strings.Contains(err.Error(), "in the clear to Redis at 0.0.0.0") || master.TotalConnectionCount() > 0 {
		t.Errorf("got %v after %d connections to the master", err, master.TotalConnectionCount())
	}
	settings.AllowCleartext = true
	if err := settings.Check(t.Context()); err != nil {
		t.Error(err)
	}
}
