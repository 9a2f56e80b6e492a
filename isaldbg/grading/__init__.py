"""Grades a class: finds who handed in what, and runs each program on the cases.

Read in this order: `file_tree` lists the files, `platforms` reads their names, `students` groups
them, `roster` picks the programs of each row, `grader` runs one program, `process_pool` runs many,
`submissions` picks each student's best, and `report_files` writes CSV and JUnit XML.
"""
