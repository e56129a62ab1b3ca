;;; cidre.el --- Debug JavaScript by expression with dape  -*- lexical-binding: t -*-

;;; Commentary:
;; Registers cidre with dape, and draws the current expression's value.

;;; Code:

(require 'dape)

(defun cidre--cwd ()
  "The project's folder, without the ~ that only Emacs understands."
  (file-local-name (expand-file-name (dape-command-cwd))))

(add-to-list 'dape-configs
             '(cidre modes (js-mode js-ts-mode typescript-mode typescript-ts-mode)
                     ensure dape-ensure-command
                     command "cidre"
                     command-args ("dap")
                     :type "cidre"
                     :request "launch"
                     :cwd cidre--cwd
                     :program dape-buffer-default))

(defvar cidre--overlay nil
  "Covers the current expression.")

(defun cidre--clear ()
  "Remove the value."
  (when cidre--overlay (delete-overlay cidre--overlay)))

(defun cidre--clear-unless-stopped ()
  "Remove the value once the program runs or has ended."
  (unless (dape--live-connection 'stopped t) (cidre--clear)))

(defun cidre--position (line column)
  "The buffer position of LINE and COLUMN, which counts UTF-16 units."
  (save-excursion
    (goto-char (point-min))
    (forward-line (1- line))
    (while (and (> column 1) (not (eolp)))
      (cl-decf column (if (> (char-after) #xFFFF) 2 1))
      (forward-char))
    (point)))

(cl-defmethod dape-handle-event (conn (_event (eql cidre/value)) body)
  "Draw the value that BODY, from CONN, holds after its expression."
  (cidre--clear)
  (cl-destructuring-bind (&key source line column endLine endColumn value &allow-other-keys) body
    (when-let* ((value) (path (plist-get source :path)))
      (with-current-buffer (find-file-noselect (dape--file-name-local conn path))
        (setq cidre--overlay
              (make-overlay (cidre--position line column) (cidre--position endLine endColumn)))
        (overlay-put cidre--overlay 'face 'highlight)
        (overlay-put cidre--overlay 'after-string
                     (propertize (concat " => " value) 'face 'success))))))

;; dape calls this whenever it takes away its own mark of the stop.
(advice-add 'dape--stack-frame-cleanup :after #'cidre--clear-unless-stopped)

(provide 'cidre)
;;; cidre.el ends here
