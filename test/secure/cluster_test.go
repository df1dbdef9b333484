// Package secure tests the three commands against an Apache Kafka that demands
// TLS, logins and ACLs. That runs under scripts/real-stack. The tests of AWS_MSK_IAM have a stand-in, and run always.
package secure

import (
	"crypto/rand"
	"errors"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/stowage/stowage/test/teststack"
)

const (
	password = "c0rrect, h=rse" // with the characters that SCRAM escapes
	// sessionLifetime is how soon the BRIEF listener ends a login.
	sessionLifetime = 2 * time.Second
)

// cluster is one broker with a listener for each way in.
type cluster struct {
	listeners map[string]string // name to address
	nowhere   string            // what the PLAINTEXT listener advertises
	authority *identity
	admin     *kadm.Client
}

func startCluster(t *testing.T) *cluster {
	t.Helper()
	teststack.RequireReal(t)
	c := &cluster{listeners: map[string]string{}, nowhere: teststack.FreeAddress(t), authority: issue(t, "authority", nil)}
	options := teststack.KafkaOptions{Advertise: func(string) string { return c.nowhere }}
	for _, name := range []string{"ADMIN", "TLS", "MUTUAL", "LOGIN", "BRIEF", "OAUTH"} {
		c.listeners[name] = teststack.FreeAddress(t)
		options.Listeners = append(options.Listeners, name+"://"+c.listeners[name])
	}
	const scram = "org.apache.kafka.common.security.scram.ScramLoginModule required;"
	options.Properties = []string{
		"listener.security.protocol.map=CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,ADMIN:PLAINTEXT,TLS:SSL,MUTUAL:SSL,LOGIN:SASL_SSL,BRIEF:SASL_PLAINTEXT,OAUTH:SASL_SSL",
		"inter.broker.listener.name=ADMIN",
		"authorizer.class.name=org.apache.kafka.metadata.authorizer.StandardAuthorizer",
		"super.users=User:ANONYMOUS;User:operator;User:rotating",
		"ssl.keystore.type=PEM", "ssl.keystore.location=" + issue(t, "broker", c.authority).bothFile,
		"ssl.truststore.type=PEM", "ssl.truststore.location=" + c.authority.certificateFile,
		"ssl.principal.mapping.rules=RULE:^CN=(.*)$/$1/",
		"listener.name.mutual.ssl.client.auth=required",
		"listener.name.login.sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256,SCRAM-SHA-512",
		`listener.name.login.plain.sasl.jaas.config=org.apache.kafka.common.security.plain.PlainLoginModule required user_operator="` + password + `";`,
		"listener.name.login.scram-sha-256.sasl.jaas.config=" + scram,
		"listener.name.login.scram-sha-512.sasl.jaas.config=" + scram,
		"listener.name.brief.sasl.enabled.mechanisms=SCRAM-SHA-256",
		"listener.name.brief.scram-sha-256.sasl.jaas.config=" + scram,
		"listener.name.brief.scram-sha-256.connections.max.reauth.ms=" + strconv.FormatInt(sessionLifetime.Milliseconds(), 10),
		// The broker checks an unsigned token's scope and expiry, and ends the session when the token expires.
		"listener.name.oauth.sasl.enabled.mechanisms=OAUTHBEARER",
		"listener.name.oauth.oauthbearer.sasl.jaas.config=org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginModule required " +
			`unsecuredLoginStringClaim_sub="broker" unsecuredValidatorRequiredScope="kafka";`,
		"listener.name.oauth.oauthbearer.connections.max.reauth.ms=3600000",
	}
	c.listeners["PLAINTEXT"] = teststack.Kafka(t, options).Nodes[0].Address

	var err error
	c.admin, err = kadm.NewOptClient(kgo.SeedBrokers(c.listeners["ADMIN"]))
	must(t, err)
	t.Cleanup(c.admin.Close)
	c.setPassword(t, "operator", password)
	return c
}

// setPassword returns once the user can log in by SCRAM with that password, and no other.
func (c *cluster) setPassword(t *testing.T, user, password string) {
	t.Helper()
	for _, mechanism := range []kadm.ScramMechanism{kadm.ScramSha256, kadm.ScramSha512} {
		altered, err := c.admin.AlterUserSCRAMs(t.Context(), nil,
			[]kadm.UpsertSCRAM{{User: user, Mechanism: mechanism, Iterations: 4096, Password: password}})
		must(t, errors.Join(err, altered.Error()))
	}
	// The broker applies changes in order, so once it knows a later ACL it knows the logins.
	c.allow(t, rand.Text(), grant{"topic", "none", "Read"})
}

// grant is one ACL. A name that ends in * is a prefix.
type grant struct{ kind, name, operation string }

// allow returns once the broker enforces the grants.
func (c *cluster) allow(t *testing.T, user string, grants ...grant) {
	t.Helper()
	for _, g := range grants {
		operation, err := kmsg.ParseACLOperation(g.operation)
		must(t, err)
		acl := kadm.NewACLs().Allow("User:" + user).AllowHosts("*").Operations(operation).ResourcePatternType(kadm.ACLPatternLiteral)
		name, prefixed := strings.CutSuffix(g.name, "*")
		if prefixed {
			acl.ResourcePatternType(kadm.ACLPatternPrefixed)
		}
		switch g.kind {
		case "cluster":
			acl.Clusters()
		case "group":
			acl.Groups(name)
		default:
			acl.Topics(name)
		}
		created, err := c.admin.CreateACLs(t.Context(), acl)
		must(t, err)
		must(t, created[0].Err)
		for deadline := time.Now().Add(teststack.Patience); g == grants[len(grants)-1]; time.Sleep(10 * time.Millisecond) {
			described, err := c.admin.DescribeACLs(t.Context(), acl)
			must(t, err)
			if len(described[0].Described) > 0 {
				break
			} else if time.Now().After(deadline) {
				t.Fatalf("the broker never learned of %v", g)
			}
		}
	}
}

// over returns the variables that reach a listener, trusting its certificate if it has one.
func (c *cluster) over(listener string, more ...string) []string {
	variables := []string{"KAFKA_BROKERS=" + c.listeners[listener]}
	if listener == "TLS" || listener == "MUTUAL" || listener == "LOGIN" || listener == "OAUTH" {
		variables = append(variables, "KAFKA_TLS=true", "KAFKA_TLS_CA="+c.authority.certificateFile)
	}
	return append(variables, more...)
}

// as returns the variables that connect as a user, by a certificate in that name.
func (c *cluster) as(t *testing.T, user string) []string {
	return c.over("MUTUAL", issue(t, user, c.authority).variables()...)
}

func login(t *testing.T, mechanism, password string) []string {
	return []string{"KAFKA_SASL_MECHANISM=" + mechanism, "KAFKA_SASL_USERNAME=operator", "KAFKA_SASL_PASSWORD_FILE=" + fileWith(t, []byte(password+"\n"))}
}

// pipeline runs commands under a prefix of its own.
type pipeline struct {
	*testing.T
	teststack.Stack
}

func newPipeline(t *testing.T) pipeline { return pipeline{t, teststack.New(t)} }

// start runs a command line in the background. Whatever it writes must hold no secret.
func (p pipeline) start(variables []string, input, commandLine string) *teststack.Process {
	p.Helper()
	args := strings.Fields(commandLine)
	cmd := exec.CommandContext(p.Context(), teststack.Binary(p.T, args[0]), args[1:]...)
	cmd.Env = slices.Concat(os.Environ(), p.Env(), []string{"HTTP_ADDR=127.0.0.1:0", "PARTITIONS=1", "LOG_LEVEL=debug"}, variables)
	cmd.Stdin = strings.NewReader(input)
	process := teststack.Start(p.T, cmd)
	p.Cleanup(func() {
		for _, secret := range []string{password, tokenHeader, "PRIVATE KEY", awsSecret, signedURLStart} {
			if output := process.Output(); strings.Contains(output, secret) {
				p.Errorf("%s wrote a secret:\n%s", commandLine, output)
			}
		}
	})
	return process
}

// run returns the output of a command line, which must exit with that status.
func (p pipeline) run(status int, variables []string, input, commandLine string) string {
	p.Helper()
	process := p.start(variables, input, commandLine)
	if got := process.Wait(); got != status {
		p.Fatalf("%s exited with %d, want %d:\n%s", commandLine, got, status, process.Output())
	}
	return process.Output()
}

// stop ends a consumer, which must have met no trouble.
func (p pipeline) stop(consumer *teststack.Process) {
	p.Helper()
	if status := consumer.Stop(); status != 0 || strings.Contains(consumer.Output(), `"level":"warn"`) || strings.Contains(consumer.Output(), `"level":"error"`) {
		p.Errorf("the consumer exited with %d:\n%s", status, consumer.Output())
	}
}
