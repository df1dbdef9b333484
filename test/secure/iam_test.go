package secure

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/caarlos0/env/v11"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/test/teststack"
)

// onlyAWS leaves this process and its children with those AWS variables alone, with none of the
// user's files, and with no way to an instance's metadata or to STS.
// The SDK's chain does not heed AWS_ENDPOINT_URL, only the service's own variable.
func onlyAWS(t *testing.T, variables ...string) {
	t.Helper()
	for name := range env.ToMap(os.Environ()) {
		if strings.HasPrefix(name, "AWS_") {
			t.Setenv(name, "")
			must(t, os.Unsetenv(name))
		}
	}
	empty := fileWith(t, nil)
	for name, value := range env.ToMap(append([]string{
		"AWS_EC2_METADATA_DISABLED=true", "AWS_CONFIG_FILE=" + empty, "AWS_SHARED_CREDENTIALS_FILE=" + empty,
		"AWS_ENDPOINT_URL_STS=" + answering(t, http.StatusNotFound, ""), "AWS_MAX_ATTEMPTS=1",
	}, variables...)) {
		t.Setenv(name, value)
	}
}

func serve(t *testing.T, handler http.HandlerFunc) (url string) {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func answering(t *testing.T, status int, body string) (url string) {
	return serve(t, func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		_, _ = w.Write([]byte(body))
	})
}

func (k awsKey) variables() []string {
	return []string{"AWS_ACCESS_KEY_ID=" + k.id, "AWS_SECRET_ACCESS_KEY=" + k.secret, "AWS_SESSION_TOKEN=" + k.token}
}

func (k awsKey) profile() []byte {
	return fmt.Appendf(nil, "[default]\naws_access_key_id=%s\naws_secret_access_key=%s\n", k.id, k.secret)
}

// container returns the variable for an endpoint like that of ECS, with a new key for each request unless it is away.
func (m *msk) container(t *testing.T, life time.Duration, away *atomic.Bool) string {
	return "AWS_CONTAINER_CREDENTIALS_FULL_URI=" + serve(t, func(w http.ResponseWriter, _ *http.Request) {
		if away.Load() {
			w.WriteHeader(http.StatusNotFound)
			return
		}
		k := m.newKey(life)
		_, _ = fmt.Fprintf(w, `{"AccessKeyId":%q,"SecretAccessKey":%q,"Token":%q,"Expiration":%q}`, k.id, k.secret, k.token, k.expires.Format(time.RFC3339Nano))
	})
}

func webIdentity(t *testing.T, sts string) []string {
	return []string{
		"AWS_WEB_IDENTITY_TOKEN_FILE=" + fileWith(t, []byte(awsSecret)), "AWS_ROLE_ARN=arn:aws:iam::111122223333:role/stowage", "AWS_ENDPOINT_URL_STS=" + sts,
	}
}

// loginer loads the settings once, and returns a function that logs in with them on a new connection.
func (m *msk) loginer(t *testing.T, more ...string) func() error {
	t.Helper()
	settings, err := config.LoadKafka(env.ToMap(slices.Concat(m.variables, more)))
	must(t, err)
	return func() error {
		client := kafka.New(settings.Broker)
		defer client.Close()
		_, err := client.Reach(t.Context())
		return err
	}
}

// awaitNewKey logs in until the broker sees another key than at first, and returns when that was. No login may fail.
func (m *msk) awaitNewKey(t *testing.T, login func() error) time.Time {
	t.Helper()
	for deadline := time.Now().Add(teststack.Patience); time.Now().Before(deadline); time.Sleep(100 * time.Millisecond) {
		must(t, login())
		if used, _ := m.logins(); used[len(used)-1] != used[0] {
			return time.Now()
		}
	}
	t.Fatal("the broker saw no new key")
	return time.Time{}
}

func TestIAMTakesKeysFromTheEnvironment(t *testing.T) {
	m := startMSK(t)
	for _, life := range []time.Duration{0, time.Hour} {
		onlyAWS(t, m.newKey(life).variables()...)
		must(t, m.loginer(t)())
	}
}

func TestIAMReadsItsFileAgain(t *testing.T) {
	m := startMSK(t)
	file := fileWith(t, m.newKey(0).profile())
	onlyAWS(t, "AWS_SHARED_CREDENTIALS_FILE="+file)
	login := m.loginer(t)
	must(t, login())
	must(t, os.Remove(file))
	time.Sleep(1100 * time.Millisecond) // so that the next login looks for the file
	must(t, login())
	must(t, os.WriteFile(file, m.newKey(0).profile(), 0o600))
	m.awaitNewKey(t, login)
}

func TestIAMRenewsAWebIdentityBeforeItExpires(t *testing.T) {
	const life = 6 * time.Second
	m := startMSK(t)
	onlyAWS(t, webIdentity(t, serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.FormValue("WebIdentityToken") != awsSecret {
			t.Errorf("STS got %v", r.Form)
		}
		k := m.newKey(life)
		_, _ = fmt.Fprintf(w, "<AssumeRoleWithWebIdentityResponse><AssumeRoleWithWebIdentityResult><Credentials><AccessKeyId>%s</AccessKeyId>"+
			"<SecretAccessKey>%s</SecretAccessKey><SessionToken>%s</SessionToken><Expiration>%s</Expiration></Credentials>"+
			"</AssumeRoleWithWebIdentityResult></AssumeRoleWithWebIdentityResponse>", k.id, k.secret, k.token, k.expires.UTC().Format(time.RFC3339Nano))
	}))...)
	began := time.Now()
	if took := m.awaitNewKey(t, m.loginer(t)).Sub(began); took < life/2 || took >= life {
		t.Errorf("a key that lasts %v was renewed after %v", life, took)
	}
}

func TestIAMKeepsItsKeyWhileTheSourceIsAway(t *testing.T) {
	const life = 4 * time.Second
	m, away := startMSK(t), new(atomic.Bool)
	onlyAWS(t, m.container(t, life, away))
	login, began := m.loginer(t), time.Now()
	must(t, login())
	away.Store(true)
	var err error
	for ; err == nil && time.Since(began) < teststack.Patience; err = login() {
		time.Sleep(100 * time.Millisecond)
	}
	if took := time.Since(began); err == nil || took < life {
		t.Errorf("with a key that lasts %v, the error after %v is %v", life, took, err)
	}
	away.Store(false)
	time.Sleep(1100 * time.Millisecond) // so that the next login asks again
	must(t, login())
}

func TestIAMFailuresNameTheCureAndNoSecret(t *testing.T) {
	m := startMSK(t)
	good := m.newKey(time.Hour)
	refusingSTS := answering(t, http.StatusForbidden, "<ErrorResponse><Error><Code>AccessDenied</Code><Message>"+awsSecret+"</Message></Error></ErrorResponse>")
	for _, test := range []struct {
		aws                  []string
		stowage, excuse, say string
		denied               bool
	}{
		{say: "no AWS credentials: none are set", denied: true},
		{aws: []string{"AWS_PROFILE=absent"}, say: "check AWS_PROFILE", denied: true},
		{aws: []string{"AWS_WEB_IDENTITY_TOKEN_FILE=" + awsSecret}, say: "AWS's settings cannot be used", denied: true},
		{aws: webIdentity(t, refusingSTS), say: "(AccessDenied): check AWS_WEB_IDENTITY_TOKEN_FILE", denied: true},
		{aws: webIdentity(t, answering(t, http.StatusServiceUnavailable, awsSecret)), say: "the web identity gave none (HTTP 503)"},
		{aws: []string{"AWS_CONTAINER_CREDENTIALS_FULL_URI=" + answering(t, http.StatusNotFound, awsSecret)}, say: "check the AWS_CONTAINER_ variables"},
		{aws: []string{"AWS_CONFIG_FILE=" + fileWith(t, []byte("[default]\ncredential_process=echo "+awsSecret))}, say: "check the profile"},
		{aws: append(good.variables(), "AWS_SECRET_ACCESS_KEY="+awsSecret), say: "rejected the AWS_MSK_IAM login", denied: true},
		{aws: good.variables(), stowage: "AWS_REGION=us-east-1", say: "is in us-east-1 (AWS_REGION)", denied: true},
		{aws: good.variables(), excuse: "Too many connects", say: "too many IAM logins"},
		{aws: good.variables(), excuse: "Session too short", say: "expire too soon"},
	} {
		onlyAWS(t, test.aws...)
		m.refuseWith(test.excuse)
		err := m.loginer(t, test.stowage)()
		text := fmt.Sprint(err)
		if !strings.Contains(text, test.say) || strings.Contains(text, awsSecret) || strings.Contains(text, signedURLStart) || errors.Is(err, kafka.ErrDenied) != test.denied {
			t.Errorf("got %v; want %q, denied %t", err, test.say, test.denied)
		}
	}
}

func TestUnderIAMTheCureForAMissingRightIsThePolicy(t *testing.T) {
	m := startMSK(t)
	onlyAWS(t, m.newKey(time.Hour).variables()...)
	m.cluster.ControlKey(kmsg.CreateTopics.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		answer := request.ResponseKind().(*kmsg.CreateTopicsResponse)
		answer.Topics = []kmsg.CreateTopicsResponseTopic{{Topic: "stowage.items", ErrorCode: kerr.TopicAuthorizationFailed.Code}}
		return answer, nil, true
	})
	settings, err := config.LoadKafka(env.ToMap(m.variables))
	must(t, err)
	client := kafka.New(settings.Broker)
	defer client.Close()
	err = client.CreateTopics(t.Context(), kafka.TopicSpec{Name: "stowage.items", Partitions: 1})
	if !errors.Is(err, kafka.ErrDenied) || !strings.Contains(err.Error(), "Create on topic stowage.items: allow it in the IAM policy") {
		t.Errorf("got %v", err)
	}
}

func TestEveryCommandOutlivesItsIAMSessionsAndKeys(t *testing.T) {
	const life, rate, count = 5 * time.Second, 20, 120 // so the producer outlives its first key too
	m, p := startMSK(t), newPipeline(t)
	for _, name := range []string{"consumer", "producer", "stowage"} {
		teststack.Binary(t, name)
	}
	onlyAWS(t, m.container(t, life, new(atomic.Bool)))
	consumer := p.start(m.variables, "", "consumer")
	consumer.Await(`"ready"`)
	watch := p.start(m.variables, "", "stowage watch --json --from-beginning")
	p.run(0, m.variables, "", fmt.Sprintf("producer generate DU1 --rate %d --count %d", rate, count))
	p.run(0, m.variables, item(1), "producer send - --wait")
	watch.Await("parcel-1")
	p.run(0, m.variables, "", "stowage audit")
	if status := consumer.Stop(); status != 0 || strings.Count(consumer.Output(), "partition recovered") != 1 {
		t.Errorf("the consumer should keep its partition, but exited with %d:\n%s", status, consumer.Output())
	}
	used, refused := m.logins()
	keys, placed := len(slices.Compact(slices.Sorted(slices.Values(used)))), strings.Count(watch.Output(), `"type":"placement"`)
	if placed != count+1 || refused > 0 || keys < 3*2+2 { // three commands run long, and two briefly
		t.Errorf("%d placements of %d, with %d keys and %d refused logins", placed, count+1, keys, refused)
	}
}
