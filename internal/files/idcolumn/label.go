package idcolumn

import (
	"regexp"
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// maxLabel is the most bytes of a cell that are read as a label.
const maxLabel = 400

// These are the words of headings, in English and in the Indian languages that the portal
// replies in. If a word is missing, a heading with it is reported as a bad row, and no
// data is lost.
var (
	consentWords = words.SetOf(`consent consents attestr dpdp
		सहमति संमती সম্মতি ஒப்புதல் சம்மதம் సమ్మతి સંમતિ ಸಮ್ಮತಿ ಒಪ್ಪಿಗೆ സമ്മതം`)
	identifierWords = words.SetOf(`id ids identifier identifiers number numbers no num ref refs reference references
		link links url urls code token key input
		आईडी आयडी संख्या क्रमांक আইডি ஐடி எண் ఐడి ఐడీ આઈડી ಐಡಿ ഐഡി`)
	listWords = words.SetOf(`consents ids numbers references list report export सूची यादी பட்டியல்`)
	// These make a cell say that there is no consent, or no ID.
	negations = words.SetOf(`no not non none without missing invalid unknown wrong bad lost need needs awaiting
		नहीं नाही இல்லை`)
	absenceWords = words.SetOf(`pending awaited refused declined denied withdrawn revoked expired given
		na nil null tbd blank empty unavailable`)
	usualWords = words.SetOf(`name customer client user ticket case order account phone mobile email mail date
		status note notes comment comments possibleFooter subject description purpose city agent owner amount
		नाम नाव ग्राहक নাম பெயர் పేరు નામ ಹೆಸರು പേര്`)
	qualifiers = words.SetOf(`first last full e id no number address type of`)

	wordPattern = regexp.MustCompile(`[\pL\pM\pN]+`)
	camelHump   = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	runTogether = regexp.MustCompile(`\b(consent|attestr|customer|ticket)(ids?|no|number|ref|link|url|name)\b`)
)

// label is what a cell's text would mean if it were a heading.
type label struct {
	plain      bool // it has only words for a consent and its ID
	consent    bool // it speaks of consent
	identifier bool // it is a name that ends in a word such as ID, and no sentence
	title      bool // it announces a list
	absent     bool // it says that there is no consent, as a row's cell would
}

func readLabel(text string) label {
	parts := wordsOf(text)
	if len(parts) == 0 {
		return label{title: strings.HasPrefix(text, "#")}
	}
	last := parts[len(parts)-1]
	// "Consent no" is a number, while "No consent" and "Consent: no" are negations.
	if parts[0] != "no" && !strings.Contains(strings.TrimSuffix(text, ":"), ":") {
		parts = slices.DeleteFunc(parts, func(word string) bool { return word == "no" })
	}
	if negations.HasAny(parts) || absenceWords.HasAny(parts) && !identifierWords[last] && !listWords.HasAny(parts) {
		return label{absent: true}
	}
	isOther := func(word string) bool { return !consentWords[word] && !identifierWords[word] }
	l := label{plain: !slices.ContainsFunc(parts, isOther), consent: consentWords.HasAny(parts)}
	isShort := l.plain || len(parts) <= 2 || l.consent && len(parts) == 3
	l.identifier = identifierWords[last] && isShort
	isMarked := strings.HasPrefix(text, "#") || strings.HasSuffix(text, ":")
	l.title = isMarked || listWords.HasAny(parts) || l.consent && l.identifier
	return l
}

// headsConsents reports whether a heading plainly says that its column holds them.
func headsConsents(heading string) bool {
	label := readLabel(heading)
	return label.plain && label.consent
}

// headsConsentIDs is true for "Consent ID", but not for "Consent" or "ID" alone.
func headsConsentIDs(heading string) bool {
	return headsConsents(heading) && readLabel(heading).identifier
}

// isUsualHeading is true for headings such as "Customer name" and "Ticket no".
func isUsualHeading(text string) bool {
	if headsConsentIDs(text) {
		return true
	}
	parts := wordsOf(text)
	isUsual := func(word string) bool { return usualWords[word] }
	isOther := func(word string) bool { return !usualWords[word] && !qualifiers[word] }
	return slices.ContainsFunc(parts, isUsual) && !slices.ContainsFunc(parts, isOther)
}

func wordsOf(text string) []string {
	if len(text) > maxLabel {
		return nil
	}
	text = strings.ToLower(camelHump.ReplaceAllString(text, "$1 $2"))
	return wordPattern.FindAllString(runTogether.ReplaceAllString(text, "$1 $2"), -1)
}
