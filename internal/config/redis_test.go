package config_test

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/state"
	"github.com/stowage/stowage/state/cache"
	"github.com/stowage/stowage/test/teststack"
)

const (
	// redisACL is the least that docs/security.md asks for.
	redisACL = "~stowage:* +@read +@write +@transaction +@connection -@dangerous"
	// Every password here has this word in it, and no error may.
	redisSecret = "hunter2"
)

func wantRedisError(t *testing.T, r config.Redis, want string) {
	t.Helper()
	err := r.Check(t.Context())
	if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), redisSecret) || strings.Contains(err.Error(), "\n") {
		t.Errorf("%+v:\ngot %v\nwant one line with %q and no password", r, err, want)
	}
}

func TestWrongRedisVariablesAreNamed(t *testing.T) {
	at := teststack.FreeAddress(t)
	for _, c := range []struct {
		redis config.Redis
		want  string
	}{
		{config.Redis{URL: at}, "redis://"},
		{config.Redis{URL: "http://:hunter2@" + at}, "must start with redis://"},
		{config.Redis{URL: "redis://:hunter2%@" + at}, "percent-encode"},
		{config.Redis{URL: "redis://:1/hunter2@" + at}, "percent-encode"},
		{config.Redis{URL: "redis://:1?hunter2@" + at}, "percent-encode"},
		{config.Redis{URL: "redis://:1#hunter2@" + at}, "percent-encode"},
		{config.Redis{URL: "redis://:hunter2@" + at + "/zero"}, "REDIS_URL cannot be used: invalid database number"},
		{config.Redis{URL: "redis://" + at + "?pasword=hunter2"}, "unexpected option: pasword"},
		{config.Redis{URL: "redis://" + at + "?addr=" + at}, "set REDIS_CLUSTER or REDIS_SENTINEL_MASTER"},
		{config.Redis{URL: "redis://" + at + "," + at, Cluster: true}, "addr=host:port"},
		{config.Redis{URL: "redis://" + at + "/10", Cluster: true}, "only database 0"},
		{config.Redis{URL: "redis://" + at, Cluster: true, SentinelMaster: "m"}, "both set"},
		{config.Redis{URL: "redis://" + at, SentinelPassword: "hunter2"}, "REDIS_SENTINEL_MASTER is not set"},
		{config.Redis{URL: "redis://" + at, Authority: "ca.pem"}, "rediss://"},
		{config.Redis{URL: "rediss://" + at, Authority: "hunter2"}, "REDIS_TLS_CA names a file that cannot be read"},
		{config.Redis{URL: "redis://:hunter2@" + at + "?max_retries=-1"}, "cannot be reached: check REDIS_URL"},
	} {
		wantRedisError(t, c.redis, c.want)
	}
}

// useCache makes each of the cache's calls, on enough partitions to meet every node of a Cluster.
func useCache(ctx context.Context, client redis.UniversalClient) error {
	c := cache.New(client, rand.Text())
	mark, older := cache.Mark{Pipeline: "p", Partitions: 12, Offset: 2}, cache.Mark{Pipeline: "p", Partitions: 12, Offset: 1}
	snapshot := bytes.Repeat([]byte("snapshot"), 200_000)
	for partition := range mark.Partitions {
		if err := errors.Join(c.Store(ctx, partition, mark, snapshot), c.StoreView(ctx, partition, mark, nil, true)); err != nil {
			return err
		}
		hasSnapshot, hasView, touchErr := c.Touch(ctx, partition, mark)
		storeErr := c.Store(ctx, partition, older, []byte("older"))
		if loaded, err := c.Load(ctx, partition, "p"); !bytes.Equal(loaded, snapshot) || !hasSnapshot || !hasView || storeErr != nil {
			return fmt.Errorf("partition %d has %d bytes, and Touch says %t, %t: %w", partition, len(loaded), hasSnapshot, hasView, errors.Join(err, touchErr, storeErr))
		}
	}
	names := []string{"{a}", "b", "c", "d", "e"}
	for _, name := range names {
		if err := c.StoreView(ctx, event.Home(name, mark.Partitions), mark, []state.Tenant{{Name: name, Seq: 7}}, false); err != nil {
			return err
		}
	}
	page, err := c.Tenants(ctx, "", "", 10)
	if tenant, _, tenantErr := c.Tenant(ctx, "{a}", nil); len(page.Tenants) != len(names) || tenant.Seq != 7 {
		return fmt.Errorf("read %+v and %+v: %w", page, tenant, errors.Join(err, tenantErr))
	}
	return nil
}

func redisClient(t *testing.T, r config.Redis) redis.UniversalClient {
	t.Helper()
	client, err := r.Client()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = client.Close() })
	return client
}

func wantWorkingCache(t *testing.T, r config.Redis) {
	t.Helper()
	if err := errors.Join(r.Check(t.Context()), useCache(t.Context(), redisClient(t, r))); err != nil {
		t.Errorf("%+v: %v", r, err)
	}
}

func awaitRedis(t *testing.T, try func() error) {
	t.Helper()
	for deadline := time.Now().Add(teststack.Patience); ; time.Sleep(100 * time.Millisecond) {
		err := try()
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			t.Fatal(err)
		}
	}
}

// startRedis starts a server with an administrator, and a user called stowage with the given rights.
func startRedis(t *testing.T, rights string, args ...string) teststack.RedisServer {
	t.Helper()
	return teststack.Redis(t, append(args, strings.Fields("--requirepass admin-hunter2 --masterauth admin-hunter2 --user stowage on >user-hunter2 "+rights)...)...)
}

func TestRedisLogin(t *testing.T) {
	t.Parallel()
	server := startRedis(t, redisACL, "--user", "reader", "on", ">hunter2", "~*", "+@read")
	wantWorkingCache(t, config.Redis{URL: "redis://:admin-hunter2@" + server.Address + "/3"})
	wantWorkingCache(t, config.Redis{URL: "redis://x:y@" + server.Address, Username: "stowage", Password: "user-hunter2"})

	wantRedisError(t, config.Redis{URL: server.URL}, "refused the login: check REDIS_PASSWORD")
	wantRedisError(t, config.Redis{URL: server.URL, Password: "hunter2"}, "refused the login: check REDIS_PASSWORD")
	wantRedisError(t, config.Redis{URL: server.URL, Username: "reader", Password: "hunter2"}, "lacks a right")
	wantRedisError(t, config.Redis{URL: server.URL, Password: "admin-hunter2", Cluster: true}, "unset REDIS_CLUSTER")
	err := useCache(t.Context(), redisClient(t, config.Redis{URL: server.URL, Password: "hunter2"}))
	if text := fmt.Sprint(err); !strings.Contains(text, "invalid username-password pair") || strings.Contains(text, redisSecret) {
		t.Errorf("with a wrong password, the cache says %v", err)
	}
}

// selfSigned writes a certificate for 127.0.0.1 that serves as authority, server and client.
func selfSigned(t *testing.T) (certificateFile, keyFile string) {
	t.Helper()
	public, private, _ := ed25519.GenerateKey(nil)
	template := &x509.Certificate{
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true,
	}
	template.Subject.CommonName = "redis"
	certificate, certificateErr := x509.CreateCertificate(rand.Reader, template, template, public, private)
	key, keyErr := x509.MarshalPKCS8PrivateKey(private)
	certificateFile, keyFile = filepath.Join(t.TempDir(), "certificate.pem"), filepath.Join(t.TempDir(), "key.pem")
	if err := errors.Join(certificateErr, keyErr,
		os.WriteFile(certificateFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}), 0o600),
		os.WriteFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600)); err != nil {
		t.Fatal(err)
	}
	return certificateFile, keyFile
}

func portOf(address string) string { return address[strings.LastIndexByte(address, ':')+1:] }

func TestRedisMutualTLS(t *testing.T) {
	t.Parallel()
	certificate, key := selfSigned(t)
	address := teststack.FreeAddress(t)
	teststack.Redis(t, "--tls-port", portOf(address), "--tls-cert-file", certificate, "--tls-key-file", key, "--tls-ca-cert-file", certificate)
	wantWorkingCache(t, config.Redis{URL: "rediss://" + address, Authority: certificate, Certificate: certificate, Key: key})

	wantRedisError(t, config.Redis{URL: "rediss://" + address}, "not trusted: check REDIS_TLS_CA")
	wantRedisError(t, config.Redis{URL: "rediss://" + address, Authority: certificate}, "REDIS_TLS_CERT")
	wantRedisError(t, config.Redis{URL: "redis://" + address}, "start REDIS_URL with rediss://")
}

func TestRedisSentinelFailsOver(t *testing.T) {
	t.Parallel()
	master := startRedis(t, redisACL, "--repl-diskless-sync-delay", "0")
	replica := startRedis(t, redisACL, "--replicaof", "127.0.0.1", portOf(master.Address))
	replica.Await("Finished with success")
	address, file := teststack.FreeAddress(t), filepath.Join(t.TempDir(), "sentinel.conf")
	if err := os.WriteFile(file, fmt.Appendf(nil, `bind 127.0.0.1
port %s
requirepass sentinel-hunter2
sentinel monitor bins 127.0.0.1 %s 1
sentinel auth-pass bins admin-hunter2
sentinel down-after-milliseconds bins 3000
sentinel failover-timeout bins 5000
`, portOf(address), portOf(master.Address)), 0o600); err != nil {
		t.Fatal(err)
	}
	teststack.Start(t, exec.CommandContext(t.Context(), "redis-server", file, "--sentinel")).Await("+slave")

	right := config.Redis{URL: "redis://stowage:user-hunter2@" + teststack.FreeAddress(t) + "?addr=" + address, SentinelMaster: "bins", SentinelPassword: "sentinel-hunter2"}
	wrongPassword, wrongSentinelPassword, wrongMaster := right, right, right
	wrongPassword.Password, wrongSentinelPassword.SentinelPassword, wrongMaster.SentinelMaster = "hunter2", "hunter2", "other"
	wantRedisError(t, wrongPassword, "check REDIS_PASSWORD")
	wantRedisError(t, wrongSentinelPassword, "check REDIS_SENTINEL_PASSWORD")
	wantRedisError(t, wrongMaster, "check REDIS_SENTINEL_MASTER")
	wantRedisError(t, config.Redis{URL: replica.URL, Password: "admin-hunter2"}, "read-only replica")
	wantRedisError(t, config.Redis{URL: "redis://" + address, Password: "sentinel-hunter2"}, "set REDIS_SENTINEL_MASTER")

	client := redisClient(t, right)
	if err := useCache(t.Context(), client); err != nil {
		t.Fatal(err)
	}
	master.Kill()
	awaitRedis(t, func() error { return useCache(t.Context(), client) })
}

func TestRedisCluster(t *testing.T) {
	t.Parallel()
	addresses := startRedisCluster(t, func(args []string) (teststack.RedisServer, config.Redis) {
		node := startRedis(t, redisClusterACL, args...)
		return node, config.Redis{URL: node.URL}
	})
	first := "redis://" + addresses[0] + "/0"
	wantWorkingCache(t, config.Redis{URL: first + "?addr=" + addresses[1], Cluster: true, Username: "stowage", Password: "user-hunter2"})
	wantRedisError(t, config.Redis{URL: first, Cluster: true, Password: "hunter2"}, "check REDIS_PASSWORD")
	for _, address := range addresses {
		wantRedisError(t, config.Redis{URL: "redis://" + address, Password: "admin-hunter2"}, "set REDIS_CLUSTER=true")
	}
}
