package webhook

import (
	"encoding/base64"
	"errors"
	"strings"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
)

const (
	secretPrefix = "whsec_"
	// In bytes. Standard Webhooks asks for the second; the first was always accepted.
	leastSecret   = 16
	advisedSecret = 24
)

var errSecrets = errors.New("must be whsec_ followed by at least 16 random bytes in base64, or two such secrets with a space between")

// Secrets sign each message. There are two while one replaces the other.
type Secrets struct {
	Short bool // one is shorter than Standard Webhooks asks for

	signers []*standardwebhooks.Webhook
}

// ParseSecrets reads one secret or two. Its error ends a sentence about the setting.
func ParseSecrets(text string) (Secrets, error) {
	// Split at the prefix, since a long secret's base64 may be broken into lines.
	parts := strings.Split(text, secretPrefix)
	if parts[0] != "" || len(parts) < 2 || len(parts) > 3 {
		return Secrets{}, errSecrets
	}
	var secrets Secrets
	for _, part := range parts[1:] {
		key, err := base64.StdEncoding.DecodeString(strings.TrimSpace(part))
		if err != nil || len(key) < leastSecret {
			return Secrets{}, errSecrets
		}
		signer, err := standardwebhooks.NewWebhookRaw(key)
		if err != nil {
			return Secrets{}, errSecrets
		}
		secrets.signers = append(secrets.signers, signer)
		secrets.Short = secrets.Short || len(key) < advisedSecret
	}
	return secrets, nil
}

// sign returns the value of the signature header.
func (s Secrets) sign(id string, at time.Time, body []byte) (string, error) {
	var signatures []string
	for _, signer := range s.signers {
		signature, err := signer.Sign(id, at, body)
		if err != nil {
			return "", err
		}
		signatures = append(signatures, signature)
	}
	return strings.Join(signatures, " "), nil
}
