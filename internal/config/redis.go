package config

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"
)

// redisTransferTimeout lets the largest snapshot cross a slow link. Callers set nearer deadlines.
const redisTransferTimeout = time.Minute

// Redis says how to reach the cache. With Sentinel or Cluster, the URL names one node, and
// its addr parameters name others.
type Redis struct {
	URL      string `env:"REDIS_URL" envDefault:"redis://localhost:6379/0"`
	Username string `env:"REDIS_USERNAME"` // these two override the URL's
	Password string `env:"REDIS_PASSWORD"`

	Authority   string `env:"REDIS_TLS_CA"`
	Certificate string `env:"REDIS_TLS_CERT"`
	Key         string `env:"REDIS_TLS_KEY"`
	// AllowCleartext lets a password go to any server without TLS, and not only to one on loopback.
	AllowCleartext bool `env:"REDIS_ALLOW_CLEARTEXT"`

	Cluster          bool   `env:"REDIS_CLUSTER"`
	SentinelMaster   string `env:"REDIS_SENTINEL_MASTER"`
	SentinelUsername string `env:"REDIS_SENTINEL_USERNAME"`
	SentinelPassword string `env:"REDIS_SENTINEL_PASSWORD"`

	environ map[string]string // to read the variables again, if some come from files
}

// silenceRedis stops go-redis writing to standard error. Its failures are also returned as errors.
var silenceRedis = sync.OnceFunc(logging.Disable)

// Client checks the variables, and returns a client that connects when it is first used.
func (r Redis) Client() (redis.UniversalClient, error) {
	silenceRedis()
	// A password with a / ? or # in it would be parsed as other parts of the URL, which errors quote.
	address, err := url.Parse(r.URL)
	switch {
	case err != nil, strings.ContainsRune(address.Path+address.RawQuery+address.Fragment+address.Opaque, '@'):
		return nil, errors.New("REDIS_URL cannot be read: write it like redis://host:6379/0, and percent-encode a password or put it in REDIS_PASSWORD")
	case address.Scheme != "redis" && address.Scheme != "rediss" && address.Scheme != "unix":
		return nil, errors.New("REDIS_URL must start with redis://, rediss:// (for TLS) or unix://")
	case strings.Contains(address.Host, ","):
		return nil, errors.New("REDIS_URL has several hosts: give one, and add the others like ?addr=host:port&addr=host:port")
	case address.Scheme != "rediss" && r.Authority+r.Certificate+r.Key != "":
		return nil, errors.New("REDIS_TLS_CA, REDIS_TLS_CERT or REDIS_TLS_KEY is set, but REDIS_URL is not for TLS: start it with rediss://")
	case r.Cluster && r.SentinelMaster != "":
		return nil, errors.New("REDIS_CLUSTER and REDIS_SENTINEL_MASTER are both set: unset one")
	case r.Cluster && strings.Trim(address.Path, "/0") != "":
		return nil, errors.New("REDIS_URL names a database, but a Redis Cluster has only database 0: leave it out")
	case r.SentinelMaster == "" && r.SentinelUsername+r.SentinelPassword != "":
		return nil, errors.New("REDIS_SENTINEL_MASTER is not set, but a Sentinel's username or password is: set it to the master's name")
	case !r.Cluster && r.SentinelMaster == "" && address.Query().Has("addr"):
		return nil, errors.New("REDIS_URL has addr parameters: set REDIS_CLUSTER or REDIS_SENTINEL_MASTER too")
	}
	credentials, err := r.credentials(address)
	if err != nil {
		return nil, err
	}
	if address.Scheme == "redis" {
		first := net.JoinHostPort(cmp.Or(address.Hostname(), "localhost"), cmp.Or(address.Port(), "6379"))
		if err := credentials.checkCleartext(first); err != nil {
			return nil, err
		}
	}
	connect := r.single
	if r.Cluster {
		connect = r.cluster
	} else if r.SentinelMaster != "" {
		connect = r.sentinel
	}
	client, err := connect(credentials)
	if err != nil {
		return nil, fmt.Errorf("REDIS_URL cannot be used: %s", strings.TrimPrefix(err.Error(), "redis: "))
	}
	return client, nil
}

// Each kind of client honours deadlines and dials once: its callers try again within seconds,
// so retries here would only delay the error.

func (r Redis) single(c redisCredentials) (redis.UniversalClient, error) {
	o, err := redis.ParseURL(r.URL)
	if err != nil {
		return nil, err
	}
	o.CredentialsProvider = c.login(o.Username, o.Password)
	o.ContextTimeoutEnabled, o.ReadTimeout, o.DialerRetries = true, cmp.Or(o.ReadTimeout, redisTransferTimeout), cmp.Or(o.DialerRetries, 1)
	o.Dialer = c.dialer(o.TLSConfig, o.DialTimeout)
	o.ConnMaxIdleTime = cmp.Or(o.ConnMaxIdleTime, redisSilenceLimit)
	return withHooks(redis.NewClient(o)), nil
}

func (r Redis) cluster(c redisCredentials) (redis.UniversalClient, error) {
	o, err := redis.ParseClusterURL(r.URL)
	if err != nil {
		return nil, err
	}
	o.CredentialsProvider = c.login(o.Username, o.Password)
	o.ContextTimeoutEnabled, o.ReadTimeout, o.DialerRetries = true, cmp.Or(o.ReadTimeout, redisTransferTimeout), cmp.Or(o.DialerRetries, 1)
	o.Dialer = c.dialer(o.TLSConfig, o.DialTimeout)
	client := redis.NewClusterClient(o)
	client.OnNewNode(func(node *redis.Client) { node.AddHook(protectedMode{}) })
	return client, nil
}

func (r Redis) sentinel(c redisCredentials) (redis.UniversalClient, error) {
	o, err := redis.ParseFailoverURL(r.URL)
	if err != nil {
		return nil, err
	}
	// go-redis gives the URL's login to the Sentinels. Here it is always the master's.
	o.CredentialsProvider = c.login(cmp.Or(o.SentinelUsername, o.Username), cmp.Or(o.SentinelPassword, o.Password))
	o.MasterName, o.SentinelUsername, o.SentinelPassword = r.SentinelMaster, r.SentinelUsername, r.SentinelPassword
	if r.environ["REDIS_SENTINEL_PASSWORD_FILE"] != "" {
		o.SentinelUsername, o.SentinelPassword, o.OnConnect = "", "", c.sentinelLogin
	}
	o.ContextTimeoutEnabled, o.ReadTimeout, o.DialerRetries = true, cmp.Or(o.ReadTimeout, redisTransferTimeout), cmp.Or(o.DialerRetries, 1)
	o.Dialer = c.dialer(o.TLSConfig, o.DialTimeout)
	o.ConnMaxIdleTime = cmp.Or(o.ConnMaxIdleTime, redisSilenceLimit)
	return withHooks(redis.NewFailoverClient(o)), nil
}

// Check connects and tries a transaction. Its error is one line, with the cause and the variable to look at.
func (r Redis) Check(ctx context.Context) error {
	client, err := r.Client()
	if err != nil {
		return err
	}
	defer client.Close()
	// Deleting what does not exist changes nothing, but needs a master and the right to write.
	// Two keys in different slots fail on a Cluster node, which shows that REDIS_CLUSTER is missing.
	keys := []string{"stowage:check", "stowage:check-too"}
	if r.Cluster {
		keys = keys[:1]
	}
	err = client.Watch(ctx, func(tx *redis.Tx) error {
		commands, err := tx.TxPipelined(ctx, func(p redis.Pipeliner) error { return p.Del(ctx, keys...).Err() })
		if len(commands) > 0 {
			return commands[0].Err()
		}
		return err
	}, keys...)
	if err != nil {
		return fmt.Errorf("%s (%s)", r.cure(err), strings.Join(strings.Fields(err.Error()), " "))
	}
	return nil
}

func (r Redis) cure(err error) string {
	// The Sentinel and Cluster clients do not always keep an error's type, so read its text.
	says := func(text string) bool { return strings.Contains(err.Error(), text) }
	refused := says("WRONGPASS") || says("NOAUTH") || says("without any password configured")
	switch {
	case says("REDIS_ALLOW_CLEARTEXT"):
		return "the login to Redis was not sent"
	case says("protected mode"):
		return "Redis refused the connection"
	case refused && says("sentinel"):
		return "the Redis Sentinels refused the login: check REDIS_SENTINEL_PASSWORD and REDIS_SENTINEL_USERNAME"
	case refused:
		return "Redis refused the login: check REDIS_PASSWORD and REDIS_USERNAME, or those in REDIS_URL"
	case says("NOPERM"):
		return "the Redis user lacks a right: give it the ACL in docs/security.md"
	case says("x509:"):
		return "Redis's certificate is not trusted: check REDIS_TLS_CA, and the host in REDIS_URL"
	case says("remote error: tls:"):
		return "Redis refused the TLS connection: check REDIS_TLS_CERT and REDIS_TLS_KEY"
	case !r.Cluster && (says("CROSSSLOT") || says("CLUSTERDOWN")):
		return "REDIS_URL names a node of a Redis Cluster: set REDIS_CLUSTER=true"
	case says("cluster support disabled"):
		return "REDIS_URL names no Redis Cluster: unset REDIS_CLUSTER"
	case says("unknown command"):
		return "REDIS_URL names a Sentinel, or a proxy with no transactions: set REDIS_SENTINEL_MASTER, or give the server itself"
	case says("READONLY"):
		return "REDIS_URL names a read-only replica: give the master, or its Sentinels and REDIS_SENTINEL_MASTER"
	case says("sentinel") && says(redis.Nil.Error()):
		return "the Redis Sentinels know no such master: check REDIS_SENTINEL_MASTER"
	case errors.Is(err, io.EOF), errors.Is(err, syscall.ECONNRESET):
		return "Redis closed the connection: if it wants TLS, start REDIS_URL with rediss:// and check REDIS_TLS_CERT"
	default:
		return "Redis cannot be reached: check REDIS_URL, and that the server is running"
	}
}
