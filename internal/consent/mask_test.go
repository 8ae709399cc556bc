package consent_test

import (
	"strings"
	"testing"

	"github.com/consentdesk/consentdesk/internal/consent"
)

func TestPersonalValuesInTextAreMasked(t *testing.T) {
	for text, want := range map[string]string{
		"mail sample.customer@example.com.":         "mail s••••••@example.com.",
		"?e=sample%40example.com":                   "?e=s••••••@example.com",
		"Code sent to +91 90000 04321":              "Code sent to ••••••4321",
		"090000-04321, (+91) 9000004322":            "••••••4321, (••••••4322",
		"try 2 9000004321 9000004322":               "try 2 ••••••4321 ••••••4322",
		"cust_919000004321":                         "cust_••••••4321",
		"900.000.4321 or 080-2345 6789":             "••••••4321 or ••••••6789",
		"+91 80 2345 6789":                          "••••••6789",
		"फ़ोन ९००००\u00a0०४३२१":                     "फ़ोन ••••••4321",
		"2345 6789 0123 and 234567890123":           "••••••0123 and ••••••0123",
		"PAN ABCDE1234F, abcde1234f":                "PAN ••••••1234, ••••••1234",
		"from 203.0.113.24:443":                     "from ••••••:443",
		"from 2001:db8::1 and ip:2001:db8::2":       "from •••••• and ip:••••••",
		"passport Z1234567, a/c no. 50100234567899": "passport ••••••4567, a/c no. ••••••7899",
		"born 17/04/1990; DOB: 17 April 1990":       "born ••••••; DOB: ••••••",
		"https://crm.example/hook?token=abc&x=1":    "https://crm.example/hook?token=••••••&x=1",
		"[2001:db8:0:1:2:3:4:5]":                    "[••••••]",
	} {
		if got := consent.MaskText(text); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestWhatIsNotPersonalStaysReadable(t *testing.T) {
	for _, text := range []string{
		"3991-752664-8625", "4417 909185 5503", "CX3aAB_9000004321x", "1772613180000", "1772613180", "9007199254740993",
		"2026-03-04T08:33:00.000+05:30", "2026-03-04 14:03:07", "00000000-0000-4000-8000-000000005501", "pan", "APP-209183", "T-101 at 14:03:07",
	} {
		if got := consent.MaskText(text); got != text {
			t.Errorf("%q became %q", text, got)
		}
	}
}

func TestARecordIsMaskedByKeyAtAnyDepth(t *testing.T) {
	raw := `{"_id":"CX1","number":"3991-752664-8625","status":"ACTIVE","createdBy":"staff@example.com",
		"data":{"consentPrincipalUserId":"cust-77015502","consentMode":"mobile_otp","consentPurposeDesc":"For cust-77015502, TESTA PERSONA",
			"consentDataCategories":[{"category":"identity","values":["pan","name"]}],
			"services":[{"name":"BANK_ACC","options":{"holder":{"full_name":"Testa Persona","dateOfBirth":"1990-07-15","address":{"line1":"12 Invented Road"}}}}]},
		"metadata":{"browser":"Firefox","screen":[1920],"extra":{"bot":false}},
		"lifecycle":[{"name":"KYC_REFRESHED","emailSentAt":1772613180000,"serviceName":"PAN"},{"name":"Other Persona","n":9000004321,"key@example.com":1},
			{"event":"Sent to 9000004322"},{"note":"Ms Persona, 15/07/1990","otp":"482913","signedBy":"Third Invented"},
			{"fields":[{"key":"surname","value":"Invented"}],"payload":"{\"dob\":\"1990-01-02\"}"}]}`
	record := read(t, raw)
	shown := record.Root.JSON() + record.Root.String() + labels(record)
	for _, secret := range []string{
		"cust-7701", "Persona", "PERSONA", "1990", "Invented", "Firefox", "1920", "false", "9000004321", "9000004322", "key@", "staff@", "482913",
	} {
		if strings.Contains(shown, secret) {
			t.Errorf("%q shows", secret)
		}
	}
	for _, plain := range []string{
		"3991-752664-8625", "mobile_otp", `"pan"`, `"name"`, "BANK_ACC", "KYC_REFRESHED", "KYC refreshed", "1772613180000", `"PAN"`, "••••••5502",
	} {
		if !strings.Contains(shown, plain) {
			t.Errorf("%q is hidden", plain)
		}
	}
	revealed, err := rules.Reveal([]byte(raw))
	if err != nil || revealed.Root.IsMasked() || !strings.Contains(revealed.Root.JSON(), "12 Invented Road") {
		t.Errorf("revealing failed: %v", err)
	}
}

// Visiting each level twice would never end.
func TestDeeplyNestedPairsAreMasked(t *testing.T) {
	pairs := strings.Repeat(`{"key":"dob","value":`, 60) + `"1990-07-15"` + strings.Repeat("}", 60)
	if shown := read(t, recordOf("ACTIVE", `"form":`+pairs)).Root.JSON(); strings.Contains(shown, "1990") || !strings.Contains(shown, `"value"`) {
		t.Error(shown)
	}
}

func TestEditingMaskedTextLosesNothing(t *testing.T) {
	original := "call 90000 04321 or a@example.com"
	if got := consent.Unmask("T-7: "+consent.MaskText(original), original); got != "T-7: "+original {
		t.Errorf("got %q", got)
	}
}
