package attestr

import (
	"crypto/tls"
	"crypto/x509"
	"net/http"
)

// Trust makes the client accept a test server's certificate.
func (c *Client) Trust(certificate *x509.Certificate) {
	roots := x509.NewCertPool()
	roots.AddCert(certificate)
	c.http.Transport.(*http.Transport).TLSClientConfig = &tls.Config{RootCAs: roots}
}
