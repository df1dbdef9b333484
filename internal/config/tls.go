package config

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"strings"
)

type tlsVariables struct {
	Enabled     *bool  `env:"KAFKA_TLS"`
	Authority   string `env:"KAFKA_TLS_CA"`
	Certificate string `env:"KAFKA_TLS_CERT"`
	Key         string `env:"KAFKA_TLS_KEY"`
}

// config returns nil for plain text, or else a function that reads the certificates for
// each new connection. Giving a certificate turns TLS on.
func (v tlsVariables) config(environ map[string]string) (current func() *tls.Config, err error) {
	implied := v.Authority != "" || v.Certificate != "" || v.Key != ""
	switch {
	case implied && v.Enabled != nil && !*v.Enabled:
		err = errors.New("KAFKA_TLS is false, but KAFKA_TLS_CA, KAFKA_TLS_CERT or KAFKA_TLS_KEY is set: turn it on, or unset them")
	case implied || v.Enabled != nil && *v.Enabled:
		current, err = reloadingVariables(environ, func(v tlsVariables) (*tls.Config, error) {
			return loadTLS("KAFKA_TLS", v.Authority, v.Certificate, v.Key)
		})
	}
	return current, err
}

// loadTLS takes the values of the variables prefix_CA, prefix_CERT and prefix_KEY.
// Without an authority, the system's are trusted.
func loadTLS(prefix, authority, certificate, key string) (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if authority != "" {
		text, err := readPEM(prefix+"_CA", authority)
		if err != nil {
			return nil, err
		}
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(text) {
			return nil, fmt.Errorf("%s_CA holds no certificate: give a PEM file (openssl converts DER and PKCS #12)", prefix)
		}
	}
	if (certificate == "") != (key == "") {
		return nil, fmt.Errorf("only one of %s_CERT and %[1]s_KEY is set: set both", prefix)
	}
	if certificate == "" {
		return config, nil
	}
	pair, err := loadKeyPair(prefix, certificate, key)
	// The certificate is sent even if the server asks for other authorities, so that the server's log shows why it refuses.
	config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return pair, nil }
	return config, err
}

func loadKeyPair(prefix, certificate, key string) (*tls.Certificate, error) {
	certificateText, certificateErr := readPEM(prefix+"_CERT", certificate)
	keyText, keyErr := readPEM(prefix+"_KEY", key)
	if err := errors.Join(certificateErr, keyErr); err != nil {
		return nil, err
	}
	pair, err := tls.X509KeyPair(certificateText, keyText)
	if err != nil {
		return nil, fmt.Errorf("%s_CERT and %[1]s_KEY must be a PEM certificate and its unencrypted key: %w", prefix, err)
	}
	return &pair, nil
}

// readPEM takes a variable that holds PEM text, or the path of a file with some.
func readPEM(name, value string) ([]byte, error) {
	if strings.Contains(value, "-----BEGIN ") {
		return []byte(value), nil
	}
	return readFile(name, value)
}
