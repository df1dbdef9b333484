package config

import (
	"cmp"
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"net/url"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/stowage/stowage/internal/loopback"
)

// redisEnviron returns the variables about Redis if any of them comes from a file, and otherwise nil.
func redisEnviron(environ map[string]string) map[string]string {
	kept, hasFile := map[string]string{}, false
	for name, value := range environ {
		if strings.HasPrefix(name, "REDIS_") && value != "" {
			kept[name], hasFile = value, hasFile || strings.HasSuffix(name, "_FILE")
		}
	}
	if !hasFile {
		return nil
	}
	return kept
}

// redisCredentials gives each new connection the certificates and logins that the files hold by then.
type redisCredentials struct {
	address      *url.URL // as it was at the start
	variables    func() Redis
	certificates func() *tls.Config
}

func (r Redis) credentials(address *url.URL) (c redisCredentials, err error) {
	c.address, c.variables = address, func() Redis { return r }
	if r.environ != nil {
		if c.variables, err = reloading(func() (Redis, error) { return parse[Redis](r.environ) }); err != nil {
			return c, err
		}
	}
	c.certificates, err = reloading(func() (*tls.Config, error) {
		v := c.variables()
		return loadTLS("REDIS_TLS", v.Authority, v.Certificate, v.Key)
	})
	return c, err
}

// login returns go-redis's provider of the current login. The arguments are the URL's login
// at the start. A changed REDIS_URL_FILE is used for its login only, and only if its host is the same.
func (c redisCredentials) login(username, password string) func() (string, string) {
	return func() (string, string) {
		v := c.variables()
		var inURL *url.Userinfo
		if address, err := url.Parse(v.URL); err == nil && address.Host == c.address.Host {
			inURL = address.User
		}
		urlPassword, _ := inURL.Password()
		return cmp.Or(v.Username, inURL.Username(), username), cmp.Or(v.Password, urlPassword, password)
	}
}

// dialer returns go-redis's own dialer, with the current certificates if the URL is for TLS. Otherwise the dialer
// keeps a password off the network, also for a server that only a Sentinel or a Cluster names.
func (c redisCredentials) dialer(fromURL *tls.Config, timeout time.Duration) func(context.Context, string, string) (net.Conn, error) {
	const goRedisTimeout = 5 * time.Second
	return func(ctx context.Context, network, address string) (net.Conn, error) {
		options := &redis.Options{DialTimeout: cmp.Or(timeout, goRedisTimeout)}
		if fromURL != nil {
			current := c.certificates()
			options.TLSConfig = fromURL.Clone()
			options.TLSConfig.RootCAs, options.TLSConfig.GetClientCertificate = current.RootCAs, current.GetClientCertificate
		} else if network != "unix" {
			if err := c.checkCleartext(address); err != nil {
				return nil, err
			}
		}
		return redis.NewDialer(options)(ctx, network, address)
	}
}

// checkCleartext returns an error if a connection to that address without TLS would let the network read a password.
func (c redisCredentials) checkCleartext(address string) error {
	v := c.variables()
	_, password := c.login("", "")()
	firstPassword, _ := c.address.User.Password()
	hasPassword := cmp.Or(password, firstPassword, c.address.Query().Get("password"), v.SentinelPassword) != ""
	if !hasPassword || v.AllowCleartext || loopback.Address(address) {
		return nil
	}
	return fmt.Errorf("REDIS_URL starts with redis://, so a password would go in the clear to Redis at %s: "+
		"use rediss://, or set REDIS_ALLOW_CLEARTEXT=true if nobody can read that network", address)
}

// sentinelLogin logs a new connection to a Sentinel in. go-redis has no provider for that
// login. It calls this for the master too, whose address it gives as "FailoverClient".
func (c redisCredentials) sentinelLogin(ctx context.Context, conn *redis.Conn) error {
	v := c.variables()
	switch {
	case strings.Contains(conn.String(), "FailoverClient"):
		return nil
	case v.SentinelUsername == "":
		return conn.Auth(ctx, v.SentinelPassword).Err()
	}
	return conn.AuthACL(ctx, v.SentinelUsername, v.SentinelPassword).Err()
}
