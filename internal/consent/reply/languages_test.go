package reply_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/consentdesk/consentdesk/internal/consent/reply"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
)

func wording(t *testing.T, tag string) map[string]string {
	t.Helper()
	data, err := os.ReadFile("messages/" + tag + ".json")
	if err != nil {
		t.Fatal(err)
	}
	var messages map[string]string
	if err := json.Unmarshal(data, &messages); err != nil {
		t.Fatal(err)
	}
	return messages
}

// edited returns the English file with one message changed, or removed if text is empty.
func edited(t *testing.T, id, text string) string {
	t.Helper()
	messages := wording(t, reply.English)
	messages[id] = text
	if text == "" {
		delete(messages, id)
	}
	data, err := json.Marshal(messages)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func folder(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestNoTwoMessagesOfALanguageReadAlike(t *testing.T) {
	t.Parallel()
	for _, in := range load(t, "").All() {
		seen := map[string]string{}
		for id, text := range wording(t, in.Tag) {
			if other := seen[text]; other != "" {
				t.Errorf("%s: %s and %s are both %q", in.Tag, id, other, text)
			}
			seen[text] = id
		}
	}
}

func TestAFileReplacesOrAddsALanguage(t *testing.T) {
	t.Parallel()
	asUTF16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(edited(t, "Greeting", "ନମସ୍କାର,"))
	if err != nil {
		t.Fatal(err)
	}
	languages := load(t, folder(t, map[string]string{
		"hi.json":   "\ufeff" + edited(t, "Greeting", "प्रिय ग्राहक,"),
		"or.json":   asUTF16,
		"README.md": "Notes",
	}))
	if len(languages.All()) != 10 {
		t.Errorf("there are %d languages", len(languages.All()))
	}
	for tag, greeting := range map[string]string{"hi-IN": "प्रिय ग्राहक,", "OR": "ନମସ୍କାର,"} {
		in, found := languages.Find(tag)
		got := languages.Write(in, ist, reply.OneConsent, statement(t, "active"))
		if !found || in.Unreviewed || !strings.HasPrefix(got, greeting) {
			t.Errorf("%s: found %t, unreviewed %t, %q", tag, found, in.Unreviewed, got)
		}
	}
	if in, found := languages.Find("fr"); found || in.Tag != reply.English {
		t.Errorf("French gave %s", in.Tag)
	}
}

func TestAFaultyFileIsRefusedByNameAndCause(t *testing.T) {
	t.Parallel()
	for _, tc := range []struct{ name, text, want string }{
		{"hi.json", edited(t, "Withdrawn", ""), `lacks the message "Withdrawn"`},
		{"hi.json", edited(t, "ValidUntil", "Valid."), `lacks the placeholder {{.Date}} in "ValidUntil"`},
		{"hi.json", edited(t, "Greeting", "Dear {{.Name}},"), `unknown placeholder {{.Name}} in "Greeting"`},
		{"hi.json", edited(t, "Greeting", "Dear {{name}},"), `stray brace in "Greeting"`},
		{"hi.json", edited(t, "ValidUntil", "Until {{\f.Date}}."), `"ValidUntil"`},
		{"hi.json", edited(t, "Greting", "Hello,"), `unknown message "Greting"`},
		{"hi.json", edited(t, "Months", "Jan, Feb"), "twelve names"},
		{"hi.json", edited(t, "RequestWaiting.erace", "Received."), `unknown message "RequestWaiting.erace"`},
		{"hi.json", edited(t, "RequestDone.erase", "Deleted."), `lacks the placeholder {{.Date}} in "RequestDone.erase"`},
		{"hi.json", edited(t, "Asked", "Received."), `and its earlier key, "Asked"`},
		{"hi.json", edited(t, "Stopped", " "), `lacks the message "Stopped"`},
		{"hi.json", `{"Purpose.credit_check":"A","Purpose.CREDIT-CHECK":"B"}`, "name the same thing"},
		{"hi.json", `{"Purpose.credit_check":"{{.Purpose}}"}`, "unknown placeholder"},
		{"pa.json", `{"Purpose.credit_check":"A"}`, `lacks the message "Greeting"`},
		{"hi.json", "null", "lacks the message"},
		{"hi.json", `{"Greeting":`, "not a JSON object"},
		{"hi.json", "{\"Greeting\":\"Ol\xe1\"}", "UTF-8"},
		{"hi.json", "\ufeff" + strings.Replace(edited(t, "Greeting", "Ol?"), "Ol?", "Ol\xe1", 1), "UTF-8"},
		{"hindi-new.json", edited(t, "Greeting", "Hi,"), "not named for its language"},
		{"hi.txt", edited(t, "Greeting", "Hi,"), "not named for its language"},
	} {
		_, err := reply.Load(folder(t, map[string]string{tc.name: tc.text}), "")
		if err == nil || !strings.Contains(err.Error(), tc.name) || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("got %v, want %s and %s", err, tc.name, tc.want)
		}
	}
	if _, err := reply.Load(filepath.Join(t.TempDir(), "absent"), ""); err == nil {
		t.Error("a folder that is not there was accepted")
	}
}

// An admin starts from a copy of a built-in file, so each must pass the checks on theirs.
func TestEveryBuiltInFileIsCompleteAndWithoutFault(t *testing.T) {
	t.Parallel()
	for _, in := range load(t, "messages").All() {
		if in.Unreviewed {
			t.Errorf("%s.json lacks a message that en.json has", in.Tag)
		}
	}
}

func TestAnAdminWordsAPurposeOrAModeInEachLanguage(t *testing.T) {
	t.Parallel()
	languages := load(t, folder(t, map[string]string{
		"en.json": `{"Purpose.credit_check":"a check of your credit score"}`,
		"hi.json": `{"Purpose.credit_check":"क्रेडिट जाँच","Mode.whatsapp":"व्हाट्सऐप पर"}`,
	}))
	for _, purpose := range []string{"credit_check", "CREDIT-CHECK", "creditCheck", "Credit check"} {
		s := invented(t, 1, "ACTIVE", `"consentMode":"WhatsApp","consentPurpose":"`+purpose+`"`)
		portaltest.TextOf(t, write(languages, "hi", s)).Has("क्रेडिट जाँच के लिए", "व्हाट्सऐप पर").Lacks("redit")
		portaltest.TextOf(t, write(languages, "en", s)).Has("for a check of your credit score (")
		portaltest.TextOf(t, write(languages, "ta", s)).Has("a check of your credit score என்ற")
	}
	if hindi, _ := languages.Find("hi"); !hindi.Unreviewed {
		t.Error("a file of purposes made the rest of the Hindi count as reviewed")
	}
}

func TestAFolderFromAnEarlierReleaseGivesWholeReplies(t *testing.T) {
	t.Parallel()
	stopped := statement(t, "active")
	stopped.Stopped = true
	stopped.Requests = []reply.Request{
		{Reference: "RQ-111-111", Kind: "withdraw"},
		{Reference: "RQ-222-222", Kind: "complaint"},
		{Reference: "RQ-333-333", Kind: "erase", Outcome: "done", EndedAt: today.Now},
	}
	statements := []reply.Statement{stopped, statement(t, "withdrawn"), reply.Unconfirmed("")}
	builtIn := load(t, "")

	for _, release := range []string{"first-wordings", "second-wordings"} {
		english := string(portaltest.ReadFile(t, filepath.Join("testdata", release, "en.json")))
		hindi := string(portaltest.ReadFile(t, filepath.Join("testdata", release, "hi.json")))
		own := strings.NewReplacer("have passed it on", "are on it", "KYC verification", "an identity check").Replace(english)
		languages := load(t, folder(t, map[string]string{"en.json": own, "hi.json": hindi, "ne.json": hindi}))

		portaltest.TextOf(t, write(languages, "en", statements...)).Has("and are on it", "for an identity check", "You agreed on", "RQ-333-333")
		// The later of the two releases words a complaint as "about it".
		got := strings.Replace(write(languages, "hi", statements...), "इसके बारे में आपकी शिकायत", "आपकी शिकायत", 1)
		portaltest.Equal(t, "the Hindi reply", got, write(builtIn, "hi", statements...))
		portaltest.TextOf(t, write(languages, "ne", statements...)).
			Has("नमस्ते", "इसे वापस लेने का आपका अनुरोध", "will not use your data", "RQ-111-111", "RQ-222-222", "RQ-333-333").
			Lacks("{{", "  ", "\n\n\n")

		replaced, _ := languages.Find("hi")
		added, _ := languages.Find("ne")
		portaltest.Equal(t, "what the page warns of",
			[]bool{replaced.Unreviewed, replaced.PartlyEnglish, added.Unreviewed, added.PartlyEnglish}, []bool{true, false, false, true})
	}
}
