# Reads a file by the rules of systemd's EnvironmentFile, and prints each setting
# as a shell export. Values are quoted, so that the shell expands and runs nothing.

{ rest = rest $0 "\n" }

END {
	while (rest != "") {
		if (take("^[ \t\r\n]+") || take("^[#;][^\r\n]*"))
			continue
		if (!take("^[^\r\n][^=\r\n]*=")) {
			take("^[^\r\n]*")
			continue
		}
		name = taken
		sub(/[ \t]*=$/, "", name)
		value = read_value()
		if (name ~ /^[A-Za-z_][A-Za-z0-9_]*$/)
			print "export " name "=" shell_quoted(value)
		else # the name may be a misplaced secret, so it is not shown
			print FILENAME ": a setting with a wrong name is ignored, as it is by systemd" > "/dev/stderr"
	}
}

# take moves a match from the start of rest into taken.
function take(pattern) {
	if (!match(rest, pattern))
		return 0
	taken = substr(rest, 1, RLENGTH)
	rest = substr(rest, RLENGTH + 1)
	return 1
}

# A value is any number of quoted parts, then a bare one.
function read_value(    value) {
	for (;;) {
		take("^[ \t]+")
		if (take("^'"))
			value = value single_quoted()
		else if (take("^\""))
			value = value double_quoted()
		else
			return value bare()
	}
}

function single_quoted(    part) {
	if (take("^[^']+"))
		part = taken
	take("^'")
	return part
}

function double_quoted(    part) {
	while (rest != "" && !take("^\"")) {
		if (take("^\\\\[\"\\\\`$]"))
			part = part substr(taken, 2)
		else if (!take("^\\\\\n") && take("^."))
			part = part taken
	}
	return part
}

function bare(    part) {
	while (rest != "" && !take("^[ \t]*[\r\n]")) {
		if (take("^\\\\[^\r\n]"))
			part = part substr(taken, 2)
		else if (!take("^\\\\[\r\n]") && take("^."))
			part = part taken
	}
	return part
}

function shell_quoted(text) {
	gsub(/'/, "'\"'\"'", text)
	return "'" text "'"
}
