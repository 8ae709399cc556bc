package audit

// Action names a kind of entry. The values are stored, so they never change.
type Action string

// The actions.
const (
	View     Action = "view"
	Search   Action = "search"
	Reveal   Action = "reveal"
	Evidence Action = "evidence"
	Export   Action = "export"
	Save     Action = "save"
	Unsave   Action = "unsave"
	List     Action = "list"
	PassOn   Action = "pass-on"
	Withdraw Action = "withdraw"
	Dismiss  Action = "dismiss"
	Erase    Action = "erase"
	SignIn   Action = "sign-in"
	SignOut  Action = "sign-out"
	Denied   Action = "denied"
	Account  Action = "account"
	Webhook  Action = "webhook"
	Command  Action = "command"
	Prune    Action = "prune"
	Import   Action = "import"
	Browse   Action = "directory"
	APIKey   Action = "api-key"
	Check    Action = "check"
	Link     Action = "link"
	Watch    Action = "watch"

	Customer  Action = "customer"
	Confirm   Action = "confirm"
	Statement Action = "statement"
	Requests  Action = "requests"
	Close     Action = "close"
	Note      Action = "note"
	Recheck   Action = "recheck" // a lookup that shows nothing to anyone
)

// Actions lists every action, for filters.
var Actions = []Action{
	View, Search, Customer, Confirm, Reveal, Statement, Evidence, Export, Save, Unsave, List,
	PassOn, Requests, Note, Withdraw, Close, Dismiss, Erase, Import, Browse, Check, Recheck, Link, Watch,
	SignIn, SignOut, Denied, Account, APIKey, Webhook, Command, Prune,
}
