// Package gateway is the client of the log behind the HTTP routes that write.
package gateway
