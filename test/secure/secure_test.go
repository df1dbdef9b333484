package secure

import (
	"flag"
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestMain(m *testing.M) {
	_ = flag.Set("test.parallel", "4") // these tests mostly wait; the command line overrides it
	m.Run()
}

func TestSecuredKafka(t *testing.T) {
	c := startCluster(t)
	together := func(name string, tests map[string]func(*testing.T)) {
		t.Run(name, func(t *testing.T) {
			for name, test := range tests {
				t.Run(name, func(t *testing.T) {
					t.Parallel()
					test(t)
				})
			}
		})
	}
	together("access", map[string]func(*testing.T){
		"ways in":                             c.testWaysIn,
		"refusals":                            c.testRefusals,
		"renewed certificates":                c.testRenewedCertificates,
		"documented ACLs suffice":             c.testDocumentedACLsSuffice,
		"documented ACLs suffice for a reset": c.testDocumentedACLsSufficeForAReset,
		"documented ACLs suffice for HTTP":    c.testDocumentedACLsSufficeForHTTP,
		"each ACL is needed":                  c.testEachACLIsNeeded,
	})
	// These have logins that last seconds, so they do not share the processors with the others.
	together("expiry", map[string]func(*testing.T){
		"ended sessions":     c.testEndedSessions,
		"expiring tokens":    c.testExpiringTokens,
		"renewed token file": c.testRenewedTokenFile,
		"renewed password":   c.testRenewedPassword,
	})
}

// item returns a line for producer send.
func item(id int) string { return fmt.Sprintf(`{"item_id":"parcel-%d","size":0.1}`, id) }

// pack sends an item through all three commands.
func (p pipeline) pack(consumer, producer, watcher []string) {
	p.Helper()
	service := p.start(consumer, "", "consumer")
	service.Await(`"ready"`)
	p.run(0, producer, item(1), "producer send - --flush")
	watch := p.start(watcher, "", "stowage watch --json --from-beginning")
	watch.Await(`"type":"placement"`)
	watch.Await(`"type":"bin_closed"`)
	p.stop(service)
}

func (c *cluster) testWaysIn(t *testing.T) {
	for name, variables := range map[string][]string{
		"TLS":           c.over("TLS"),
		"mutual TLS":    c.as(t, "operator"),
		"PLAIN":         c.over("LOGIN", login(t, "PLAIN", password)...),
		"SCRAM-SHA-256": c.over("LOGIN", login(t, "SCRAM-SHA-256", password)...),
		"OAUTHBEARER":   c.over("OAUTH", startIssuer(t, time.Hour).variables()...),
		"SCRAM-SHA-512": c.over("LOGIN", login(t, "SCRAM-SHA-512", password)...),
	} {
		t.Run(name, func(t *testing.T) {
			p := newPipeline(t)
			if report := p.run(0, variables, "", "consumer --check"); strings.Contains(report, "skipped") {
				t.Errorf("the check says:\n%s", report)
			}
			p.pack(variables, variables, variables)
		})
	}
}

func (c *cluster) testRefusals(t *testing.T) {
	stranger, issuer := issue(t, "another authority", nil), startIssuer(t, time.Hour)
	for _, test := range []struct {
		name      string
		variables []string
		says      string
		waits     bool // a restart of the broker looks the same
	}{
		{"wrong PLAIN password", c.over("LOGIN", login(t, "PLAIN", password+"!")...), "check KAFKA_SASL_USERNAME and KAFKA_SASL_PASSWORD", false},
		{"wrong SCRAM password", c.over("LOGIN", login(t, "SCRAM-SHA-512", password+"!")...), "check KAFKA_SASL_USERNAME and KAFKA_SASL_PASSWORD", false},
		{"wrong client secret", c.over("OAUTH", issuer.variables("KAFKA_OAUTH_CLIENT_SECRET="+password+"!")...), "refused the request (HTTP 401, invalid_client)", false},
		{"wrong scope", c.over("OAUTH", issuer.variables("KAFKA_OAUTH_SCOPE=other")...), "rejected the OAUTHBEARER login: check KAFKA_OAUTH_SCOPE", false},
		{"expired token", c.over("OAUTH", tokenFrom(fileWith(t, token("kafka", -time.Minute)))...), "check that KAFKA_OAUTH_TOKEN has not expired", false},
		{"no token endpoint", c.over("OAUTH", issuer.variables("KAFKA_OAUTH_TOKEN_URL=https://"+c.nowhere)...), "token endpoint cannot be reached", true},
		{"wrong mechanism", c.over("BRIEF", login(t, "PLAIN", password)...), "set KAFKA_SASL_MECHANISM to one of", false},
		{"needless login", c.over("TLS", login(t, "PLAIN", password)...), "takes no login", false},
		{"no login", c.over("LOGIN"), "wants a login", true},
		{"no TLS", c.over("TLS", "KAFKA_TLS=", "KAFKA_TLS_CA="), "set KAFKA_TLS=true", false},
		{"needless TLS", c.over("ADMIN", "KAFKA_TLS=true"), "this listener uses TLS", true},
		{"unknown authority", c.over("TLS", "KAFKA_TLS_CA="+stranger.certificateFile), "set KAFKA_TLS_CA", false},
		{"wrong host name", c.over("TLS", "KAFKA_BROKERS="+strings.Replace(c.listeners["TLS"], "127.0.0.1", "localhost", 1)), "is for another name", false},
		{"no client certificate", c.over("MUTUAL"), "refused the TLS handshake", false},
		{"untrusted client certificate", c.over("MUTUAL", issue(t, "operator", stranger).variables()...), "refused the TLS handshake", false},
		{"no ACL", c.as(t, "outsider"), "Kafka denies", false},
		{"unreachable advertised address", c.over("PLAINTEXT"), "advertises itself as " + c.nowhere, true},
	} {
		t.Run(test.name, func(t *testing.T) {
			p := newPipeline(t)
			_, err := c.admin.CreateTopics(t.Context(), 1, 1, nil, p.Prefix+".items", p.Prefix+".placements", p.Prefix+".bins-closed", p.Prefix+".rejected")
			must(t, err)
			for _, commandLine := range []string{"consumer --check", "producer flush", "stowage watch --exit", "consumer"} {
				process := p.start(test.variables, "", commandLine)
				process.Await(test.says)
				if !test.waits && process.Wait() != 1 || test.waits && commandLine == "consumer" && process.Stop() != 0 {
					t.Errorf("%s exited with %d", commandLine, process.Wait())
				}
				if output := process.Output(); !test.waits && strings.Count(output, test.says) != 1 && commandLine != "consumer --check" {
					t.Errorf("%s said it more than once:\n%s", commandLine, output)
				}
				process.Kill()
			}
		})
	}
}

func (c *cluster) testEndedSessions(t *testing.T) {
	p, variables := newPipeline(t), c.over("BRIEF", login(t, "SCRAM-SHA-256", password)...)
	consumer := p.start(variables, "", "consumer")
	consumer.Await(`"ready"`)
	watch := p.start(variables, "", "stowage watch --json --from-beginning")
	const rate, count = 50, int(50 * 3 * sessionLifetime / time.Second)
	p.run(0, variables, "", fmt.Sprintf("producer generate DU1 --rate %d --count %d", rate, count))
	time.Sleep(sessionLifetime) // so that idle connections expire too
	p.run(0, variables, item(1), "producer send -")
	watch.Await("parcel-1")
	p.stop(consumer)
	if got := strings.Count(watch.Output(), `"type":"placement"`); got != count+1 || strings.Contains(watch.Output(), "Trying again") {
		t.Errorf("watch shows %d placements of %d:\n%s", got, count+1, watch.Output())
	}
	for _, once := range []string{"partition recovered", "assigned"} {
		if strings.Count(consumer.Output(), once) != 1 {
			t.Errorf("the consumer should log %q once:\n%s", once, consumer.Output())
		}
	}
}
