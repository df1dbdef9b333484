package loopback

import "testing"

func TestOnlyLoopbackCounts(t *testing.T) {
	for address, want := range map[string]bool{
		"localhost:1": true, "127.0.0.1:1": true, "127.8.9.10:1": true, "[::1]:1": true, "[::ffff:127.0.0.1]:1": true,
		"kafka:1": false, "localhost.example:1": false, "127.0.0.1.example:1": false, "192.0.2.1:1": false, "0.0.0.0:1": false, ":1": false, "localhost": false,
	} {
		if got := Address(address); got != want {
			t.Errorf("%s: got %t", address, got)
		}
	}
}
