// Package loopback tells which hosts a secret may reach without TLS.
package loopback

import (
	"net"
	"net/netip"
)

// Host reports whether a host is this machine beyond doubt: localhost, or a loopback address. It looks no
// name up, since the answer could be another by the time of the connection.
func Host(host string) bool {
	address, err := netip.ParseAddr(host)
	return host == "localhost" || err == nil && address.IsLoopback()
}

// Address is Host for a host:port.
func Address(address string) bool {
	host, _, err := net.SplitHostPort(address)
	return err == nil && Host(host)
}
