package secure

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"crypto/tls"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io"
	"net"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"
)

const (
	mskRegion = "eu-west-1"
	// awsSecret is in every secret key and session token here.
	awsSecret = "hunter2"
	// signedURLStart is how every token begins.
	signedURLStart = "aHR0cHM6Ly9rYWZrYS"
)

// awsKey is a set of credentials. A user's has no token, and a key that lasts has no expiry.
type awsKey struct {
	id, secret, token string
	expires           time.Time
}

// msk stands in for a broker of Amazon MSK. It checks each login by the description of
// Signature Version 4, with none of AWS's code, and closes a connection that outlives its session.
type msk struct {
	variables []string // that point Stowage at the broker
	cluster   *kfake.Cluster

	mu      sync.Mutex
	keys    map[string]awsKey
	used    []string // the key's id, for each login that was accepted
	refused int
	excuse  string // if set, every login is refused with it
}

func startMSK(t *testing.T) *msk {
	t.Helper()
	m, authority := &msk{keys: map[string]awsKey{}}, issue(t, "authority", nil)
	broker := issue(t, "broker", authority)
	pair, err := tls.LoadX509KeyPair(broker.certificateFile, broker.keyFile)
	must(t, err)
	cluster, err := kfake.NewCluster(kfake.NumBrokers(1), kfake.ListenFn(func(network, _ string) (net.Listener, error) {
		listener, err := tls.Listen(network, "127.0.0.1:0", &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12})
		return mskListener{listener, m}, err
	}))
	must(t, err)
	t.Cleanup(cluster.Close)
	m.cluster = cluster
	m.variables = []string{
		"KAFKA_BROKERS=" + cluster.ListenAddrs()[0], "KAFKA_TLS_CA=" + authority.certificateFile,
		"KAFKA_SASL_MECHANISM=AWS_MSK_IAM", "AWS_REGION=" + mskRegion,
	}
	return m
}

// newKey returns a role's credentials that last so long, or for 0 a user's.
func (m *msk) newKey(life time.Duration) awsKey {
	m.mu.Lock()
	defer m.mu.Unlock()
	n := len(m.keys)
	key := awsKey{id: fmt.Sprint("AKIAEXAMPLE", n), secret: fmt.Sprint(awsSecret, "/", n)}
	if life > 0 {
		key.token, key.expires = fmt.Sprint(awsSecret, "+session/", n, "="), time.Now().Add(life)
	}
	m.keys[key.id] = key
	return key
}

func (m *msk) refuseWith(excuse string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.excuse = excuse
}

func (m *msk) logins() (used []string, refused int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Clone(m.used), m.refused
}

var bearer = regexp.MustCompile("^n,,\x01auth=Bearer ([\\w-]+)\x01\x01$")

// signerOf returns the key that signed the message's URL, if the URL asks to connect in this region and is current.
func (m *msk) signerOf(message []byte) (key awsKey, ok bool) {
	match := bearer.FindSubmatch(message)
	if match == nil {
		return key, false
	}
	text, _ := base64.RawURLEncoding.DecodeString(string(match[1]))
	signed, err := url.Parse(string(text))
	if err != nil {
		return key, false
	}
	query := signed.Query()
	id, scope, _ := strings.Cut(query.Get("X-Amz-Credential"), "/")
	signature, date := query.Get("X-Amz-Signature"), query.Get("X-Amz-Date")
	signedAt, _ := time.Parse("20060102T150405Z", date)
	key, ok = m.keys[id]
	if !ok || query.Get("Action") != "kafka-cluster:Connect" || query.Get("X-Amz-Security-Token") != key.token ||
		scope != signedAt.Format("20060102")+"/"+mskRegion+"/kafka-cluster/aws4_request" || time.Since(signedAt).Abs() > 15*time.Minute {
		return key, false
	}
	query.Del("X-Amz-Signature")
	query.Del("User-Agent") // added after the signing
	request := fmt.Appendf(nil, "GET\n/\n%s\nhost:kafka.%s.amazonaws.com\n\nhost\n%x", query.Encode(), mskRegion, sha256.Sum256(nil))
	sum := []byte("AWS4" + key.secret)
	for _, part := range append(strings.Split(scope, "/"), fmt.Sprintf("AWS4-HMAC-SHA256\n%s\n%s\n%x", date, scope, sha256.Sum256(request))) {
		mac := hmac.New(sha256.New, sum)
		mac.Write([]byte(part))
		sum = mac.Sum(nil)
	}
	return key, hex.EncodeToString(sum) == signature
}

// authenticate fills in the answer to a login. A refusal quotes the login, which Stowage must not repeat.
func (m *msk) authenticate(message []byte, answer *kmsg.SASLAuthenticateResponse) {
	m.mu.Lock()
	defer m.mu.Unlock()
	key, ok := m.signerOf(message)
	if !ok || m.excuse != "" || !key.expires.IsZero() && time.Now().After(key.expires) {
		m.refused++
		answer.ErrorCode, answer.ErrorMessage = kerr.SaslAuthenticationFailed.Code, new(fmt.Sprintf("[%q]: %s", message, m.excuse))
		return
	}
	m.used = append(m.used, key.id)
	answer.SessionLifetimeMillis = sessionLifetime.Milliseconds()
}

type mskListener struct {
	net.Listener

	msk *msk
}

func (l mskListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	return &mskConn{Conn: conn, msk: l.msk}, err
}

// mskConn answers the requests of a login, and lets the broker read the others only during a session.
type mskConn struct {
	net.Conn

	msk        *msk
	unread     bytes.Buffer
	sessionEnd time.Time
}

func (c *mskConn) Read(into []byte) (int, error) {
	for c.unread.Len() == 0 {
		if err := c.takeRequest(); err != nil {
			_ = c.Close()
			return 0, err
		}
	}
	return c.unread.Read(into)
}

func (c *mskConn) takeRequest() error {
	wire, length := binary.BigEndian, make([]byte, 4)
	if _, err := io.ReadFull(c.Conn, length); err != nil {
		return err
	}
	frame := make([]byte, wire.Uint32(length))
	if _, err := io.ReadFull(c.Conn, frame); err != nil {
		return err
	}
	key, version := kmsg.Key(wire.Uint16(frame)), int16(wire.Uint16(frame[2:]))
	if key != kmsg.SASLHandshake && key != kmsg.SASLAuthenticate {
		if key != kmsg.ApiVersions && time.Now().After(c.sessionEnd) {
			return io.EOF
		}
		c.unread.Write(slices.Concat(length, frame))
		return nil
	}
	request := key.Request()
	request.SetVersion(version)
	if err := request.ReadFrom(frame[10+wire.Uint16(frame[8:]):]); err != nil { // past the client's id
		return err
	}
	response := request.ResponseKind()
	switch answer := response.(type) {
	case *kmsg.SASLHandshakeResponse:
		answer.SupportedMechanisms = []string{"OAUTHBEARER"}
		if request.(*kmsg.SASLHandshakeRequest).Mechanism != "OAUTHBEARER" {
			answer.ErrorCode = kerr.UnsupportedSaslMechanism.Code
		}
	case *kmsg.SASLAuthenticateResponse:
		c.msk.authenticate(request.(*kmsg.SASLAuthenticateRequest).SASLAuthBytes, answer)
		c.sessionEnd = time.Now().Add(time.Duration(answer.SessionLifetimeMillis) * time.Millisecond)
	}
	reply := response.AppendTo(slices.Clone(frame[4:8])) // after the correlation id
	_, err := c.Write(append(wire.AppendUint32(nil, uint32(len(reply))), reply...))
	return err
}
