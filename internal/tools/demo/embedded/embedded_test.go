package embedded_test

import (
	"errors"
	"io"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stowage/stowage/internal/tools/demo/embedded"
)

func TestATakenPortNamesItsServer(t *testing.T) {
	taken, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	port := taken.Addr().(*net.TCPAddr).Port

	for server, config := range map[string]embedded.Config{"broker": {KafkaPort: port}, "Redis": {RedisPort: port}} {
		_, err := embedded.Start(config)
		if _, ok := errors.AsType[*net.OpError](err); !ok || !strings.Contains(err.Error(), server) {
			t.Errorf("Start(%+v) = %v, want the listener's error, naming the %s", config, err, server)
		}
	}
}

func TestABrowsersRequestIsDroppedUnread(t *testing.T) {
	servers, err := embedded.Start(embedded.Config{})
	if err != nil {
		t.Fatal(err)
	}
	defer servers.Close()
	redis := strings.TrimSuffix(strings.TrimPrefix(servers.RedisURL, "redis://"), "/0")
	for _, address := range []string{servers.Brokers[0], redis} {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", address)
		if err != nil {
			t.Fatal(err)
		}
		_ = conn.SetDeadline(time.Now().Add(time.Minute))
		_, _ = io.WriteString(conn, "POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 14\r\n\r\n*1\r\n$4\r\nPING\r\n")
		answer, err := io.ReadAll(conn)
		if errors.Is(err, os.ErrDeadlineExceeded) || strings.Contains(string(answer), "PONG") {
			t.Errorf("%s answers %q, %v", address, answer, err)
		}
		_ = conn.Close()
	}
}
