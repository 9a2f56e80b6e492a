"""Grades a class: finds who handed in what, and runs each program on the cases.

Read in this order: `file_tree` lists the files, `roster` groups them by student, `grader` runs one
program, `process_pool` runs many, `submissions` picks each student's best, and `report_files`
writes CSV and JUnit XML.
"""
