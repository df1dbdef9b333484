package config_test

import (
	"io"
	"net"
	"strings"
	"testing"

	"github.com/stowage/stowage/internal/config"
)

// protectedRedis returns the URL of a server that treats its clients as protected mode treats
// those of other hosts. A real one would let a client on loopback in.
func protectedRedis(t *testing.T) string {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			_, _ = io.WriteString(conn, "-DENIED Redis is running in protected mode\r\n")
			_ = conn.Close()
		}
	}()
	return "redis://" + listener.Addr().String()
}

func TestRedisInProtectedModeIsNamed(t *testing.T) {
	const cure = "--protected-mode no"
	url := protectedRedis(t)
	for _, r := range []config.Redis{{URL: url}, {URL: url, Cluster: true}} {
		wantRedisError(t, r, cure)
		if err := useCache(t.Context(), redisClient(t, r)); err == nil || !strings.Contains(err.Error(), cure) {
			t.Errorf("%+v: the cache fails with %v, want %q", r, err, cure)
		}
	}
}
