"""Searches for small edits that make a program pass its cases.

Any sequence of tokens is a program, so the search generates edits and tests them:

1. It tries every single edit, on an interpreter of its own that patches code without parsing it.
2. If none passes, it tries larger edits, first where the run shows symptoms of a bug. An edit that
   brings the outputs closer or cures a symptom makes a new program, which is searched in turn.
3. Passing a few cases proves little, so what passes is ranked: by how likely its mistake is, how
   natural it reads and how well it behaves. The search stops when the best is convincing.
4. Each fix that is shown has been written out, parsed, and run on the real machine.

It counts work rather than time, so a search that completes always gives the same answer.

A reading order:

    find_fixes      the whole job
    editable        words, and edits to them
    edits           the kinds of edit, and their costs
      alike           lines that may have the same mistake
    search          what to try next, and when to stop
    search_node     trying edits on one program
      baseline        its own runs
      candidate       one edit's runs
      effects         which edits need only one run between them
      behaviour       symptoms and claims, as a score; claims reads the comments
    results         what has passed so far
      ranking         how good a fix is; ngram_model rates how it reads
      doubts          reasons to distrust a fix; repeating looks for the other half of one
    rewriting       an edit as text; addresses moves constants with it, and wording describes it
    search_machine  the interpreter; patching compiles for it, and budget counts its work
    synthesis       programs for a file with no code
    other_inputs    inputs beyond the cases
"""
