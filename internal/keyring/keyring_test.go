package keyring_test

import (
	"bytes"
	"path/filepath"
	"testing"

	"github.com/consentdesk/consentdesk/internal/keyring"
)

func TestASealedValueOpensOnlyInItsPlaceWithItsKey(t *testing.T) {
	t.Parallel()
	create := func(path string) *keyring.Keyring {
		keys, err := keyring.Create(path)
		if err != nil {
			t.Fatal(err)
		}
		return keys
	}
	path, place := filepath.Join(t.TempDir(), "secret.key"), keyring.Place{"notes", "1", "23"}
	sealed := create(path).Seal(place, []byte("private"))

	again := create(path) // must not replace the key
	if plain, err := again.Open(place, sealed); string(plain) != "private" || bytes.Contains(sealed, plain) {
		t.Errorf("got %q, %v", plain, err)
	}
	if _, err := again.Open(keyring.Place{"notes", "12", "3"}, sealed); err == nil {
		t.Error("it opened in another row")
	}
	if _, err := create(path+"2").Open(place, sealed); err == nil {
		t.Error("it opened with another key")
	}
}
